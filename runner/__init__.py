"""The gate that verifies every answer: the table of methods, `solve`, `certify` and certificates.

May import the solvers, verify, formats, engine and problem.
"""
