"""The commands that find, check and draw the schedule of one instance.

May import every other folder.
"""
