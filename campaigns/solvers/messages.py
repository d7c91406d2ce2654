"""What passes between a campaign and its worker processes."""

import os
import signal
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...problem import Budget, Chromosome, Generation, Improvement, Instance, Progress, Schedule, Time
from ..run import Outcome


class UserPaths(NamedTuple):
    """Where the user's code and files are looked for: as in the process that began the campaign."""

    folder: str
    import_path: tuple[str, ...]


class RunRequest(NamedTuple):
    """The instance is pickled: every run gets a copy of its own, which it may change freely."""

    instance: bytes
    budget: Budget
    kill_after: float | None


ASK_KEYWORDS = "keywords"
"""In place of a `RunRequest`: which of the offered keywords does this function take?"""


@dataclass(frozen=True)
class Answer:
    """What a run claims, before the campaign has verified it.

    `intermediate` holds the schedules that a user's function passed to `on_schedule`, each with its seconds.
    `must_restart` says that the run left something running, so that its process must be replaced.
    """

    outcome: Outcome
    seconds: float = 0.0
    error: str | None = None
    schedule: Schedule | None = None
    lower_bound: Time | None = None
    evaluations: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[Progress, ...] = ()
    generations: tuple[Generation, ...] = ()
    convergence: tuple[Improvement, ...] = ()
    chromosome: Chromosome | None = None
    intermediate: tuple[tuple[float, Schedule], ...] = ()
    versions: Mapping[str, str] = field(default_factory=dict)
    hardware: Mapping[str, Any] = field(default_factory=dict)
    must_restart: bool = False


LoadedMethod = Callable[[Instance, Budget], Answer]
"""A method that is loaded, compiled and ready to run."""


def exit_text(code: int) -> str:
    """How a process ended, from its `returncode`."""
    if code < 0 and os.name == "posix" and -code in signal.valid_signals():
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"exited with code {code}"
