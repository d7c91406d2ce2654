"""The equations with big-M rows, for HiGHS and for export.

May import problem, engine, formats and the rest of models.
"""
