"""Telling which operations and machines a table means, by their ids, numbers or labels.

May import problem, formats.files and the options of formats.schedules.
"""
