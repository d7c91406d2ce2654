"""The checker of proofs that no schedule is shorter than a bound: plain Python in whole numbers.

May import problem alone. docs/proofs.md gives the format, and why each rule is sound.
"""

from .claim import Proved, why_unchecked
from .limits import ProofError
from .replay import replay

__all__ = ["ProofError", "Proved", "replay", "why_unchecked"]
