"""Exact models, lower bounds and the search for proofs.

May import problem, engine and formats.
"""
