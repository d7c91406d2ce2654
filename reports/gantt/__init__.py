"""Gantt charts, drawn from what the verifier computes for a schedule.

May import problem, formats, verify and reports.layout.
"""
