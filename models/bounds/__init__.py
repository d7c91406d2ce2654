"""Lower bounds that need no model of the sequences.

May import problem and engine.
"""
