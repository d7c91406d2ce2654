"""The checker of certificates and their proofs: plain Python in exact numbers.

Imports the standard library alone, so that a bundle can carry a copy. The manual's page on proofs gives the
format, and why each step is sound.
"""

from .claim import Proved, why_unchecked
from .facts import Facts
from .instance import Instance
from .limits import ProofError, ProofLimitError
from .packing import packed
from .replay import replay

__all__ = [
    "Facts",
    "Instance",
    "ProofError",
    "ProofLimitError",
    "Proved",
    "packed",
    "replay",
    "why_unchecked",
]
