"""Results for people: tables, statistics, figures and pages.

May import every folder but cli.
"""
