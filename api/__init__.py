"""A benchmark for multi-plant planning and scheduling, after Zhang and Gen (GECCO 2006).

The names in `__all__` are the public interface. The subpackages are internal, and may change.
"""

from ._arithmetic import make_functions_exact
from ._moved import keep_old_paths
from .campaigns.bench import bench
from .campaigns.run import Run
from .campaigns.solvers.own_program import Program
from .campaigns.store import Campaign, load_campaign
from .formats.best_known import BestKnown, load_best_known
from .formats.catalogue.download import download
from .formats.catalogue.public_sets import PublicSet, list_sets
from .formats.catalogue.records import Record, best, list_instances
from .formats.instances.loading import load, load_all, save_instance
from .formats.schedules.loading import load_schedule, save_schedule
from .problem import (
    ApsbenchError,
    BudgetExhausted,
    Calendar,
    Fixed,
    InputError,
    InputWarning,
    Instance,
    Interrupted,
    LimitError,
    Machine,
    Operation,
    Order,
    Placement,
    Progress,
    Result,
    Rules,
    Schedule,
    Shift,
    SolverError,
    Transport,
    Worker,
)
from .problem.generator import generate
from .reports.campaign.report import Report, report
from .reports.frames import to_frame
from .reports.gantt.chart import gantt
from .runner.bundle import bundle
from .runner.certificate import Certificate, CrossCheck, load_certificate
from .runner.certify import certify
from .runner.decoder import Decoder
from .runner.freeze import FreezeError, freeze
from .runner.recorded import best_certificate
from .runner.solve import solve
from .runner.verification import Judgement, check_certificate
from .verify import Verdict, Violation, check

__version__ = "1.2.0"

keep_old_paths()

__all__ = [
    "ApsbenchError",
    "BestKnown",
    "BudgetExhausted",
    "Calendar",
    "Campaign",
    "Certificate",
    "CrossCheck",
    "Decoder",
    "Fixed",
    "FreezeError",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Judgement",
    "LimitError",
    "Machine",
    "Operation",
    "Order",
    "Placement",
    "Program",
    "Progress",
    "PublicSet",
    "Record",
    "Report",
    "Result",
    "Rules",
    "Run",
    "Schedule",
    "Shift",
    "SolverError",
    "Transport",
    "Verdict",
    "Violation",
    "Worker",
    "bench",
    "best",
    "best_certificate",
    "bundle",
    "certify",
    "check",
    "check_certificate",
    "download",
    "freeze",
    "gantt",
    "generate",
    "list_instances",
    "list_sets",
    "load",
    "load_all",
    "load_best_known",
    "load_campaign",
    "load_certificate",
    "load_schedule",
    "report",
    "save_instance",
    "save_schedule",
    "solve",
    "to_frame",
]

make_functions_exact(globals())
