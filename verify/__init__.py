"""The checker of schedules, written straight from the equations.

May import problem alone, so that it shares no arithmetic with any solver.
"""

from .checker import check
from .summaries import MachineSummary, OrderSummary
from .tolerance import DEFAULT_TOLERANCE
from .verdict import Verdict
from .violations import Violation

__all__ = ["DEFAULT_TOLERANCE", "MachineSummary", "OrderSummary", "Verdict", "Violation", "check"]
