"""A user's solver as a program that reads an instance file and writes a schedule file."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

from ...formats.instances.loading import load, save_instance
from ...formats.schedules.loading import load_schedule
from ...problem import Budget, InputError, InputWarning, Instance, Placement, Schedule
from ...problem.errors import did_you_mean
from ...problem.features import PAPER, require_support
from ...problem.precedence import topological_order
from ...problem.times import time_text
from .messages import Answer, LoadedMethod, exit_text

PLACEHOLDERS = ("instance", "fjs", "schedule", "seed", "time_limit", "workers")
_FILES = {"instance": "instance.json", "fjs": "instance.fjs", "schedule": "schedule.csv"}
_PLACEHOLDER = re.compile(r"\{([\w-]+)\}")


@dataclass(frozen=True)
class Program:
    """A command that is split into words as a shell would, and run without one.

    `{instance}` becomes the path of the instance as JSON, `{fjs}` its path as a flexible job shop file,
    and `{schedule}` the path to write to. `{seed}`, `{time_limit}` and `{workers}` become numbers.
    """

    command: str

    def __post_init__(self) -> None:
        if not isinstance(self.command, str):
            raise InputError(f"a program's command must be text, not {self.command!r}")
        self.arguments()
        used = set(_PLACEHOLDER.findall(self.command))
        for name in sorted(used.difference(PLACEHOLDERS)):
            # Other braces may be the program's own.
            if hint := did_you_mean(name, PLACEHOLDERS):
                raise InputError(f"the command {self.command!r} has the unknown placeholder {{{name}}}{hint}")
        if "schedule" not in used or not used & {"instance", "fjs"}:
            raise InputError(f"the command {self.command!r} needs {{schedule}}, and {{instance}} or {{fjs}}")

    def arguments(self) -> list[str]:
        """The words of the command, with the placeholders still in them."""
        try:
            # A backslash in a Windows path escapes nothing.
            return shlex.split(self.command.replace("\\", "\\\\") if os.name == "nt" else self.command)
        except ValueError as error:
            raise InputError(f"the command {self.command!r} cannot be split into words: {error}") from None


def load_program(command: str, scratch: Path) -> LoadedMethod:
    """Raises `InputError` if there is no such program. Its files are made under `scratch`."""
    words = Program(command).arguments()
    if shutil.which(words[0]) is None:
        raise InputError(f"the program {words[0]!r} is not found, or may not be executed")

    def attempt(instance: Instance, budget: Budget) -> Answer:
        with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
            return _run(words, instance, budget, Path(folder))

    return attempt


def _run(words: list[str], instance: Instance, budget: Budget, folder: Path) -> Answer:

    used = {name for word in words for name in _PLACEHOLDER.findall(word)}
    files = {name: folder / file for name, file in _FILES.items() if name in used}
    try:
        if "fjs" in files:
            require_support(
                instance, PAPER - {"weight"}, "the file {fjs}", advice="{instance} holds every key"
            )
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # That .fjs holds no names.
            for name in files.keys() - {"schedule"}:
                save_instance(instance, files[name])
        as_given = instance if "instance" in files else load(files["fjs"], format="fjs")
    except InputError as error:
        return Answer("unsupported", error=_without(folder, error))
    limit = time_text(budget.time_limit or 0)
    values = {**files, "seed": budget.seed, "workers": budget.workers, "time_limit": limit}
    arguments = [_PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), word) for word in words]
    began = time.monotonic()
    code = subprocess.call(arguments)
    seconds = time.monotonic() - began
    if code != 0:
        return Answer("crashed", seconds, f"the program {exit_text(code)}")
    if not files["schedule"].exists():
        return Answer("no schedule", seconds, "the program wrote no schedule file")
    try:
        schedule = load_schedule(files["schedule"], as_given)
    except InputError as error:
        return Answer("invalid", seconds, _without(folder, error))
    if as_given is not instance:
        schedule = _with_own_ids(schedule, as_given, instance)
    return Answer("solved", seconds, schedule=schedule)


def _with_own_ids(schedule: Schedule, numbered: Instance, instance: Instance) -> Schedule:
    """A schedule for the .fjs file, which lists each job in its sequence, as one for the instance."""
    in_sequence = [each for order in instance.orders for each in topological_order(order.operations)]
    operations = {given.id: own.id for given, own in zip(numbered.operations, in_sequence, strict=True)}
    machines = {f"M{number}": machine.id for number, machine in enumerate(instance.machines, 1)}
    placements = [
        Placement(operations.get(name, name), machines.get(machine, machine), start, end)
        for name, machine, start, end in schedule
    ]
    return Schedule(placements, makespan=schedule.makespan)


def _without(folder: Path, error: InputError) -> str:
    """The folder is gone by the time anyone reads the message."""
    return str(error).replace(f"{folder}{os.sep}", "")
