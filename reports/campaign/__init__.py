"""The report of a campaign: measures, tests of significance, tables and curves.

May import problem, formats, campaigns and reports.layout.
"""
