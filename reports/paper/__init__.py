"""The paper's published values, and their reproduction.

May import every folder but cli.
"""
