"""Judging a schedule file: its operations, its claims, and its value beside the best known."""

import dataclasses
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..formats.best_known import BestKnown, find_best_known, load_best_known
from ..formats.catalogue.records import suite_values_of
from ..formats.files.output import PathLike
from ..formats.schedules.json_parts import Claims
from ..formats.schedules.loading import ReadOptions, read_schedule
from ..problem import InputError, Instance, Time
from ..problem.fingerprint import fingerprint
from ..problem.result import relative_gap
from ..problem.times import exact, time_text
from ..verify import Verdict, Violation, check
from ..verify.tolerance import Tolerance


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """A file's verdict, in which a certificate's false claims count as violations."""

    file: str
    instance: str
    verdict: Verdict
    notes: tuple[str, ...]
    best_known: BestKnown | None
    """Only for a feasible schedule."""
    below_lower_bound: bool

    @property
    def gap(self) -> float | None:
        """How far the value is above the best known, as a fraction of it."""
        return relative_gap(self.verdict.value, self.best_known.upper_bound if self.best_known else None)

    def to_dict(self) -> dict[str, Any]:
        """The object that `verify --json` prints."""
        fields = {"file": self.file, "instance": self.instance, **self.verdict.to_dict(), "notes": self.notes}
        if self.best_known is not None:
            fields["best_known"] = self.best_known._asdict()
            fields["gap"] = self.gap
            fields["below_lower_bound"] = self.below_lower_bound
        return fields


class Judge:
    """Judges any number of files against one instance."""

    def __init__(self, instance: Instance, tolerance: float, options: ReadOptions) -> None:
        self._instance, self._options = instance, options
        self._tolerance = Tolerance(instance, tolerance).noise
        self._best_known = suite_values_of(instance)
        self._notes: list[str] = []

    def compare_with(self, best_known: PathLike, source: PathLike) -> None:
        """Look the instance up in a file of best-known values, by its name or by that of its file."""
        listed = load_best_known(best_known, encoding=self._options.encoding)
        name = self._instance.name
        found = find_best_known(listed, name) or find_best_known(listed, Path(source).stem)
        self._best_known = found or self._best_known
        if self._best_known is None:
            self._notes.append(f"{os.fspath(best_known)} has no entry for {name!r}, so there is no gap")

    def judge(self, path: PathLike) -> Judgement | InputError:
        """The judgement, or why the file cannot be read: one bad file must not hide the others' verdicts."""
        try:
            read = read_schedule(path, self._instance, self._options)
        except InputError as error:
            return error
        verdict = check(self._instance, read.schedule, tolerance=self._tolerance)
        claims = read.claims
        notes = [*read.notes, *_notes_on_claims(claims, verdict)]
        faults = list(self._identity_faults(claims))
        if not faults:
            # Other solvers call a schedule optimal within a gap, and their files are no certificates.
            (faults if claims.certificate else notes).extend(self._contradictions(claims, verdict))
        if faults:
            violations = (*(Violation(None, (), fault) for fault in faults), *verdict.violations)
            verdict = dataclasses.replace(verdict, violations=violations, feasible_under=())
        best_known = self._best_known if verdict.feasible else None
        return Judgement(
            file=os.fspath(path),
            instance=self._instance.name,
            verdict=verdict,
            notes=(*notes, *self._notes),
            best_known=best_known,
            below_lower_bound=best_known is not None and self._exceeds(best_known.lower_bound, verdict.value),
        )

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._instance)

    def _identity_faults(self, claims: Claims) -> Iterator[str]:
        if claims.instance_hash is None:
            if claims.certificate:
                yield "the certificate has no instance_hash, so it cannot be tied to this instance"
        elif claims.instance_hash != self._fingerprint:
            yield (
                f"the {'certificate' if claims.certificate else 'schedule'} was made for another instance: "
                f"its hash is {claims.instance_hash[:19]}..., "
                f"but that of {self._instance.name} is {self._fingerprint[:19]}..."
            )

    def _contradictions(self, claims: Claims, verdict: Verdict) -> Iterator[str]:
        """Claims that the file's own schedule refutes, or that its bound does not support."""
        if verdict.makespan is None:
            return
        makespan, bound = time_text(verdict.makespan), claims.lower_bound
        if claims.status == "infeasible" and verdict.feasible and verdict.stated_rules is None:
            yield "the status says that the instance is infeasible, but this schedule is feasible"
        if bound is None:
            if claims.status == "optimal" and claims.certificate:
                yield "the status is optimal, but no lower bound is given"
        elif self._exceeds(bound, verdict.makespan):
            yield f"the lower bound {time_text(bound)} is above the schedule's own makespan, {makespan}"
        elif claims.status == "optimal" and self._exceeds(verdict.makespan, bound):
            yield f"the status is optimal, but the makespan {makespan} is above the bound {time_text(bound)}"

    def _exceeds(self, one: Time | None, other: Time | None) -> bool:
        return one is not None and other is not None and exact(one - other) > self._tolerance


def _notes_on_claims(claims: Claims, verdict: Verdict) -> Iterator[str]:
    if (stated := verdict.stated_rules) is not None:
        yield (
            f"the file names other rules ({stated}), but the instance and the flags decide; "
            f"to judge it by those, pass --setup {stated.setup} --flow {stated.flow}"
        )
        if claims.lower_bound is not None or claims.status in ("optimal", "infeasible"):
            yield f"its status and lower bound were obtained under those rules, not under {verdict.rules}"
    if not claims.certificate:
        return
    if claims.status == "infeasible":
        yield "the certificate says that no schedule exists; that rests on the solver and is not checked"
    elif claims.lower_bound is not None:
        yield (
            "only the schedule of a certificate is checked: "
            f"its lower bound, {time_text(claims.lower_bound)}, rests on the solver and is not checked"
        )
