"""What a file claims beyond its schedule, held against the instance, that schedule and its own proof."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..formats.schedules.json_parts import Claims
from ..problem import InputError, Instance, LimitError, Objective, Time
from ..problem.fingerprint import fingerprint
from ..problem.objectives import WEIGHTED
from ..problem.rounding import forgiven
from ..problem.times import exact, from_ticks, time_text, to_ticks
from ..verify import Verdict
from ..verify.proof import ProofError, Proved, replay


class Standing(NamedTuple):
    """A certificate's claim, and how much of it a replayed proof covers. The rest is a solver's word."""

    status: str | None
    lower_bound: Time | None
    checked_bound: Time | None
    checked: bool


class Bound(NamedTuple):
    """No schedule is better than `value`. With None, there is no schedule at all."""

    objective: Objective
    value: Time | None


class Audit(NamedTuple):
    """`standing` and `bound` are given only for claims that concern the instance and the rules in force."""

    faults: list[str]
    notes: list[str]
    standing: Standing | None = None
    bound: Bound | None = None


class Auditor:
    def __init__(self, instance: Instance, tolerance: Time) -> None:
        self._instance, self._tolerance = instance, tolerance

    def audit(self, claims: Claims, verdict: Verdict) -> Audit:
        """A claim is judged under the objective that it names."""
        faults, notes = list(self._identity_faults(claims)), list(_notes(claims, verdict))
        if faults:
            return Audit(faults, notes)
        # Other solvers call a schedule optimal within a gap, and their files are no certificates.
        (faults if claims.certificate else notes).extend(self._contradictions(claims, verdict))
        proved = None
        try:
            proved = self._replayed(claims)
        except LimitError as error:
            faults.append(f"the proof is refused: {error}")
        except (ProofError, InputError) as error:
            faults.append(f"the proof fails: {error}")
        faults.extend(_overstatements(claims, proved))
        if faults or verdict.stated_rules is not None:
            return Audit(faults, notes)
        standing = _standing(claims, verdict, proved) if claims.certificate else None
        return Audit(faults, notes, standing, _bound(claims))

    def undercuts(self, found: Verdict | Time | None, bound: Time | None, objective: Objective) -> bool:
        """Whether a schedule, or a listed value, is below a bound by more than the verifier forgives."""
        value = found.objectives[objective] if isinstance(found, Verdict) else found
        if value is None or bound is None:
            return False
        margin = exact(self._tolerance + self._forgiven)
        if objective == "tardy-orders":  # Whatever is forgiven may be all that keeps an order on time.
            if isinstance(found, Verdict):
                return self._weight_late_within(found, margin) < bound
            return value < bound and not self._forgiven
        if objective in WEIGHTED:
            margin = exact(margin * exact(sum(exact(order.weight) for order in self._instance.orders)))
        return exact(bound - value) > margin

    def _weight_late_within(self, verdict: Verdict, margin: Time) -> Time:
        """Of the orders that are late, or would be at the last whole tick within `margin` of their end."""
        scale = self._instance.scale
        return sum(
            exact(order.weight)
            for order, summary in zip(self._instance.orders, verdict.orders, strict=True)
            if summary.end is not None
            and summary.due_date is not None
            and max(summary.end, from_ticks(to_ticks(summary.end + margin, scale), scale)) > summary.due_date
        )

    @cached_property
    def _forgiven(self) -> Time:
        return forgiven(self._instance) if self._tolerance else 0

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
        name, bound = claims.objective, claims.lower_bound
        value = verdict.makespan if name == "makespan" else verdict.objectives[name]
        if value is None:
            return
        text = time_text(value)
        if claims.status == "infeasible" and verdict.feasible and verdict.stated_rules is None:
            yield "the status says that the instance is infeasible, but this schedule is feasible"
        # A value that repeats the stated makespan is judged as that, by the verifier.
        stated = None if name == "makespan" and claims.value == claims.makespan else claims.value
        if stated is not None and not -self._tolerance <= stated - value <= self._tolerance:
            yield f"the stated value is {time_text(stated)}, but the schedule's {name} is {text}"
        leeway = 0 if claims.certificate else self._tolerance
        if bound is None:
            if claims.status == "optimal" and claims.certificate:
                yield "the status is optimal, but no lower bound is given"
        elif self.undercuts(verdict, bound, name):
            yield f"the lower bound {time_text(bound)} is above the schedule's own {name}, {text}"
        elif claims.status == "optimal" and exact(value - bound) > leeway:
            yield f"the status is optimal, but the {name} {text} is above the bound {time_text(bound)}"

    def _replayed(self, claims: Claims) -> Proved | None:
        """A proof is replayed under the rules that its file names, so that a broken one never passes."""
        if claims.proof is None:
            return None
        rules = claims.rules or self._instance.rules
        instance = self._instance.with_rules(rules.setup, rules.flow).with_objective(claims.objective)
        return replay(instance, claims.proof)


def _overstatements(claims: Claims, proved: Proved | None) -> Iterator[str]:
    """Where a certificate says that its proof gives more than it does."""
    if proved is None or proved.bound is None:
        return
    stated = max(claims.checked_bound or 0, (claims.lower_bound or 0) if claims.checked else 0)
    if claims.checked and claims.status == "infeasible":
        yield f"the proof gives only the bound {time_text(proved.bound)}, not infeasibility"
    elif stated > proved.bound:
        yield f"the proof gives only the bound {time_text(proved.bound)}, not {time_text(stated)}"


def _standing(claims: Claims, verdict: Verdict, proved: Proved | None) -> Standing:
    if proved is None:
        return Standing(claims.status, claims.lower_bound, None, False)
    if proved.bound is None:
        checked = claims.status == "infeasible"
    else:
        met = verdict.feasible and verdict.makespan is not None and verdict.makespan <= proved.bound
        checked = met and claims.status == "optimal"
    return Standing(claims.status, claims.lower_bound, proved.bound, checked)


def _bound(claims: Claims) -> Bound | None:
    if claims.status == "infeasible":
        return Bound(claims.objective, None)
    return None if claims.lower_bound is None else Bound(claims.objective, claims.lower_bound)


def _notes(claims: Claims, verdict: Verdict) -> Iterator[str]:
    claimed = claims.lower_bound is not None or claims.status in ("optimal", "infeasible")
    if (stated := verdict.stated_rules) is not None:
        yield (
            f"the file names other rules ({stated}), but the instance and the flags decide; "
            f"to judge it by those, pass --setup {stated.setup} --flow {stated.flow}"
        )
        if claimed:
            yield f"its status and lower bound were obtained under those rules, not under {verdict.rules}"
    if claimed and claims.objective != verdict.objective:
        yield f"its status and lower bound concern the {claims.objective}, not the {verdict.objective}"
    if claims.certificate and claims.proof is None and (claims.checked or claims.checked_bound is not None):
        yield "the certificate speaks of a checked proof, but holds none"
