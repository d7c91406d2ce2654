"""Judging a schedule file: its operations, its claims, and its value beside the best known."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..formats.best_known import BestKnown, find_best_known, load_best_known
from ..formats.catalogue.records import suite_values_of
from ..formats.files.output import PathLike
from ..formats.schedules.loading import ScheduleFile, read_document, read_schedule
from ..formats.schedules.options import ReadOptions
from ..problem import InputError, Instance, Number, Time
from ..problem.instance import require_instance
from ..problem.result import relative_gap
from ..problem.times import time_text
from ..verify import DEFAULT_TOLERANCE, Verdict, Violation, check
from ..verify.tolerance import Tolerance
from .certificate import Certificate
from .claims import ClaimChecker, ClaimedBound, Standing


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
    rounded: bool = field(repr=False)
    standing: Standing | None
    """Only for a certificate of this instance, these rules and this objective that is not refuted."""
    is_certificate: bool = field(repr=False)
    false_claims: int = field(repr=False)
    """How many of the verdict's violations, the first ones, are the file's claims and not its schedule."""
    has_schedule: bool = field(repr=False)
    claims_infeasibility: bool = field(repr=False)
    undercut_by: tuple[str, ...] = ()
    """The files whose schedules or values are better than this one's bound allows."""

    @property
    def schedule_is_feasible(self) -> bool:
        """Whatever becomes of the file's claims."""
        return len(self.verdict.violations) == self.false_claims

    @property
    def checked(self) -> bool:
        """Whether a certificate's whole claim, of an optimum or of infeasibility, was replayed."""
        return self.standing is not None and self.standing.checked

    @property
    def checked_bound(self) -> Time | None:
        """The bound that its replayed proof gives."""
        return None if self.standing is None else self.standing.checked_bound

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
        if self.is_certificate:
            status, bound = (None, None) if self.standing is None else self.standing[:2]
            fields |= {"status": status, "lower_bound": bound}
            fields |= {"checked": self.checked, "checked_bound": self.checked_bound}
        if self.undercut_by:
            fields["undercut_by"] = self.undercut_by
        return fields


class _SingleFile(NamedTuple):
    """A file's judgement before its bound is compared with other schedules and listed values."""

    judgement: Judgement
    bound: ClaimedBound | None


class Judge:
    """Judges any number of files against one instance."""

    def __init__(self, instance: Instance, tolerance: Number, options: ReadOptions) -> None:
        self._instance, self._options = instance, options
        self._tolerance = Tolerance(instance, tolerance).noise
        self._best_known = suite_values_of(instance)
        self._best_known_source = "the suite's record"
        self._claims = ClaimChecker(instance, self._tolerance)
        self._notes: list[str] = []

    def compare_with(self, best_known: PathLike, source: PathLike) -> None:
        """Look the instance up in a file of best-known values, by its name or by that of its file."""
        listed = load_best_known(best_known, encoding=self._options.encoding)
        name = self._instance.name
        found = find_best_known(listed, name) or find_best_known(listed, Path(source).stem)
        if found is not None:
            self._best_known, self._best_known_source = found, os.fspath(best_known)
        if self._best_known is None:
            self._notes.append(f"{os.fspath(best_known)} has no entry for {name!r}, so there is no gap")

    def judge(self, path: PathLike) -> Judgement | InputError:
        """The judgement, or why the file cannot be read: one bad file must not hide the others' verdicts."""
        return self.judge_all([path])[0]

    def judge_all(self, paths: Iterable[PathLike]) -> list[Judgement | InputError]:
        """The same for each file, whose claimed bound is also compared with the others' schedules."""
        outcomes = [self._judge_file(path) for path in paths]
        judged = [each.judgement for each in outcomes if isinstance(each, _SingleFile)]
        feasible = [judgement for judgement in judged if judgement.schedule_is_feasible]
        return [each if isinstance(each, InputError) else self._compared(each, feasible) for each in outcomes]

    def judge_certificate(self, certificate: Certificate) -> Judgement:
        """The judgement that its file would get."""
        read = read_document(certificate.to_dict(), self._instance, self._options)
        return self._compared(self._judge_single("the certificate", read), [])

    def _judge_file(self, path: PathLike) -> _SingleFile | InputError:
        try:
            return self._judge_single(os.fspath(path), read_schedule(path, self._instance, self._options))
        except InputError as error:
            return error

    def _judge_single(self, file: str, read: ScheduleFile) -> _SingleFile:
        verdict = check(self._instance, read.schedule, tolerance=self._tolerance)
        report = self._claims.check(read.claims, verdict)
        if not (has_schedule := len(read.schedule) > 0 or read.claims.status in ("optimal", "feasible")):
            # One line, in place of one for each operation.
            why = "it claims that there is none" if read.claims.status == "infeasible" else "none was found"
            verdict = dataclasses.replace(verdict, violations=(Violation(None, (), f"no schedule: {why}"),))
        best_known = self._best_known if verdict.feasible and not report.faults else None
        listed_bound = None if best_known is None else best_known.lower_bound
        below = (
            listed_bound is not None
            and self._claims.is_clearly_below(verdict.value, listed_bound, verdict.objective)
            and self._claims.refutes(verdict, ClaimedBound(verdict.objective, listed_bound))
        )
        judgement = Judgement(
            file=file,
            instance=self._instance.name,
            verdict=_with_faults(verdict, report.faults),
            notes=(
                *read.notes,
                *report.notes,
                *self._notes,
                *(f"WARNING: {text}" for text in verdict.warnings),
            ),
            best_known=best_known,
            below_lower_bound=below,
            rounded=self._instance.rounded,
            standing=report.standing,
            is_certificate=bool(read.claims.certificate),
            false_claims=len(report.faults),
            has_schedule=has_schedule,
            claims_infeasibility=read.claims.status == "infeasible",
        )
        return _SingleFile(judgement, report.bound)

    def _compared(self, single: _SingleFile, feasible: Sequence[Judgement]) -> Judgement:
        """Another schedule refutes a certificate. A listed value may be for other rules, so it only warns."""
        judgement, bound = single
        if bound is None:
            return judgement
        objective, least = bound
        claim = "that no schedule exists" if least is None else f"of the lower bound {time_text(least)}"

        def sentence(source: str, value: Time | None) -> str:
            return f"the claim {claim} is contradicted by {source}, of {objective} {time_text(value or 0)}"

        files, faults, warnings = [], list[str](), list[str]()
        for other in feasible:
            value = other.verdict.objectives[objective]
            counts = judgement.is_certificate or self._claims.is_clearly_below(value, least, objective)
            if other is not judgement and counts and self._claims.refutes(other.verdict, bound):
                files.append(other.file)
                text = sentence(f"the feasible schedule in {other.file}", value)
                (faults if judgement.is_certificate else warnings).append(text)
        listed = None if self._best_known is None else self._best_known.upper_bound
        if objective == self._instance.objective and self._claims.is_clearly_below(listed, least, objective):
            files.append(self._best_known_source)
            warnings.append(sentence(f"the best-known value in {self._best_known_source}", listed))
        return dataclasses.replace(
            judgement,
            verdict=_with_faults(judgement.verdict, faults),
            notes=(*judgement.notes, *(f"WARNING: {text}" for text in warnings)),
            standing=None if faults else judgement.standing,
            false_claims=judgement.false_claims + len(faults),
            undercut_by=tuple(dict.fromkeys(files)),
        )


def _with_faults(verdict: Verdict, faults: Sequence[str]) -> Verdict:
    if not faults:
        return verdict
    violations = (*(Violation(None, (), fault) for fault in faults), *verdict.violations)
    return dataclasses.replace(verdict, violations=violations, feasible_under=())


def check_certificate(
    instance: Instance, certificate: Certificate | PathLike, *, tolerance: Number = DEFAULT_TOLERANCE
) -> Judgement:
    """Check a certificate's schedule and replay its proof, as `apsbench verify` does. No solver is loaded."""
    require_instance(instance)
    judge = Judge(instance, tolerance, ReadOptions())
    if isinstance(certificate, Certificate):
        return judge.judge_certificate(certificate)
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"expected a Certificate or the path of one, not {type(certificate).__name__}")
    if isinstance(outcome := judge.judge(certificate), InputError):
        raise outcome
    return outcome
