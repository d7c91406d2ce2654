"""Priority rules, which build a schedule in one pass.

May import problem, engine and search.
"""
