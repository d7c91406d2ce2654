"""What a method may spend, and the settings that it runs with."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path, PurePosixPath
from typing import Literal, get_args

from .errors import InputError

MAX_SEED = 2**31 - 1  # CP-SAT's seed is a 32-bit integer.
MAX_WORKERS = 1024

Fitness = Literal["inverse", "window", "rank", "excess"]


def available_cores(root: Path = Path("/")) -> int:
    """The cores that this process can keep busy. A quota of 1.5 is one core: it would slow two threads."""
    return max(1, math.floor(min([len(core_numbers()), *_cpu_quotas(root)])))


def core_numbers() -> list[int]:
    """The cores that this process may run on. Under a quota, it may not use all of them at once."""
    return sorted(os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1))


def _cpu_quotas(root: Path) -> Iterator[float]:
    """In cores. Version 2 of Linux's control groups has one file for them, and version 1 has two."""
    for group in _control_groups(root):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(ValueError):  # Without a quota there is no file, or "max".
                quota, period = (int(word) for name in files for word in _text(group / name).split())
                if quota > 0 and period > 0:
                    yield quota / period


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and of all above them, whose quotas bind it too."""
    memberships = re.findall(r"^\d+:(.*?):(.*)", _text(root / "proc/self/cgroup"), re.MULTILINE)
    own = {"cgroup2" if not names else "cgroup": path for names, path in memberships if _rules_cpu(names)}
    usual = [("/", "/sys/fs/cgroup", "cgroup2"), ("/", "/sys/fs/cgroup/cpu", "cgroup")]
    mounts = re.findall(
        r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) ", _text(root / "proc/self/mountinfo"), re.M
    )
    for top, place, version in {*usual, *mounts}:
        # A container may see only a part of the tree, from `top` down.
        path = PurePosixPath(own.get(version, top))
        below = path.relative_to(top) if path.is_relative_to(top) else PurePosixPath()
        yield from (root / place.lstrip("/") / each for each in (below, *below.parents))


def _rules_cpu(controllers: str) -> bool:
    return not controllers or "cpu" in controllers.split(",")


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""


@dataclass(frozen=True, slots=True, kw_only=True)
class GeneticSettings:
    """The defaults are the paper's. Without `generations`: 200, or as many as another limit allows."""

    generations: int | None = None
    population: int = 100
    crossover: float = 0.7
    mutation: float = 0.3
    fitness: Fitness = "inverse"  # The paper leaves this one open.
    evaluations: int | None = None  # A campaign holds a user's function with a decoder to this too.

    def __post_init__(self) -> None:
        if self.generations is not None:
            check_whole("generations", self.generations, 0)
        if self.evaluations is not None:
            check_whole("evaluations", self.evaluations, 1)
        check_whole("population", self.population, 2)
        for name in ("crossover", "mutation"):
            rate = getattr(self, name)
            if not isinstance(rate, Real) or not 0 <= float(rate) <= 1:
                raise InputError(f"{name} must be a probability from 0 to 1, not {rate!r}")
        if not isinstance(self.fitness, str) or self.fitness not in get_args(Fitness):
            raise InputError(f"fitness must be one of {', '.join(get_args(Fitness))}, not {self.fitness!r}")


@dataclass(frozen=True, slots=True, kw_only=True)
class Budget:
    """A limit that is None does not apply."""

    time_limit: float | None = None
    iterations: int | None = None
    workers: int = 1
    seed: int = 0
    genetic: GeneticSettings = field(default_factory=GeneticSettings)

    def __post_init__(self) -> None:
        limit: object = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 < float(limit) < math.inf):
            raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
        if self.iterations is not None:
            check_whole("iterations", self.iterations, 0)
        check_whole("workers", self.workers, 1, MAX_WORKERS)
        check_whole("the seed", self.seed, 0, MAX_SEED)


def check_whole(name: str, value: object, least: int, most: int = 2**62) -> None:
    """Refuse an argument that is not a whole number within its range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most == 2**62 else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
