"""The layouts of schedule files, and matching their labels to an instance.

May import problem, verify and formats.files.
"""
