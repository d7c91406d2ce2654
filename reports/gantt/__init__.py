"""Gantt charts, drawn from the verifier's account of a schedule.

May import problem, formats, verify and reports.layout.
"""
