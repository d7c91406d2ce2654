"""Instances by name: the records of the bundled ones, and the public sets with their download.

Imports `problem` and the rest of `formats`. No solver may import it, as it holds best-known values.
"""
