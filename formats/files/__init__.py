"""Files whatever they hold: encodings, tables, workbooks, JSON, escaping and safe output.

May import problem.
"""
