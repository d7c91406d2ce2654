"""Writing a schedule: as JSON, as delimited text, or as a workbook with work lists.

May import problem, verify, formats.files and the other modules of formats.schedules.
"""
