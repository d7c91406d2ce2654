"""The layouts of instance files, and the choice among them.

May import problem and formats.files.
"""
