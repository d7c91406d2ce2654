"""One small file for each command.

May import every other folder.
"""
