"""What a user builds and gets back, as plain data.

Imports no other folder, and neither NumPy nor Numba.
"""

from .budget import Budget, GeneticSettings
from .entities import (
    BreakRule,
    Calendar,
    Fixed,
    Machine,
    Operation,
    Order,
    SetupTable,
    Shift,
    TimeUnit,
    Transport,
    Worker,
)
from .errors import ApsbenchError, BudgetExhausted, InputError, InputWarning, LimitError, SolverError
from .instance import Instance
from .objectives import OBJECTIVES, Objective
from .result import Chromosome, Generation, Improvement, Interrupted, LateOrder, Progress, Result, Status
from .rules import ALL_RULES, FlowRule, Rules, SetupRule
from .schedule import Placement, Schedule
from .times import Number, Time

__all__ = [
    "ALL_RULES",
    "OBJECTIVES",
    "ApsbenchError",
    "BreakRule",
    "Budget",
    "BudgetExhausted",
    "Calendar",
    "Chromosome",
    "Fixed",
    "FlowRule",
    "Generation",
    "GeneticSettings",
    "Improvement",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "LateOrder",
    "LimitError",
    "Machine",
    "Number",
    "Objective",
    "Operation",
    "Order",
    "Placement",
    "Progress",
    "Result",
    "Rules",
    "Schedule",
    "SetupRule",
    "SetupTable",
    "Shift",
    "SolverError",
    "Status",
    "Time",
    "TimeUnit",
    "Transport",
    "Worker",
]
