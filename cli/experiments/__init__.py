"""The commands that run many solves and report on them.

May import every other folder.
"""
