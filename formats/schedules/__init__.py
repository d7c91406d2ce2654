"""The layouts of schedule files: tables with starts, matrices, and plans without times.

May import problem, verify and formats.files.
"""
