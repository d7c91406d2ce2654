"""Seeded random instances, and the suite that is made of them.

May import the rest of problem.
"""

from .shops import generate

__all__ = ["generate"]
