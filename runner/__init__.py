"""Running methods and verifying their answers: the table of methods, `solve`, `certify` and certificates.

May import the solvers, verify, formats, engine and problem.
"""
