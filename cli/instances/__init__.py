"""The commands that make, fetch, convert and describe instances.

May import every other folder.
"""
