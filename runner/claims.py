"""Checking what a file claims beyond its schedule against the instance, that schedule and its own proof."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..formats.files.garbage import garbage_collection_resumed
from ..formats.schedules.json_parts import Claims
from ..problem import InputError, Instance, LimitError, Objective, Time
from ..problem.fingerprint import fingerprint
from ..problem.objectives import WEIGHTED
from ..problem.rounding import forgiven
from ..problem.times import exact, exact_arithmetic, time_text
from ..verify import Verdict, check
from ..verify.enforced import as_enforced
from ..verify.proof import ProofError, Proved
from ..verify.timing import time_plan
from .replaying import replay, unchecked_because


class Standing(NamedTuple):
    """A certificate's claim, and how much of it a replayed proof covers. The rest is unverified."""

    status: str | None
    lower_bound: Time | None
    checked_bound: Time | None
    checked: bool


class ClaimedBound(NamedTuple):
    """No schedule is better than `value`. With None, there is no schedule at all."""

    objective: Objective
    value: Time | None


class ClaimReport(NamedTuple):
    """`standing` and `bound` are given only for claims about the problem in question that have no fault."""

    faults: list[str]
    notes: list[str]
    standing: Standing | None = None
    bound: ClaimedBound | None = None


class ClaimChecker:
    """Checks the claims of any number of files about one instance."""

    def __init__(self, instance: Instance, tolerance: Time) -> None:
        self._instance, self._tolerance = instance, tolerance

    def check(self, claims: Claims, verdict: Verdict) -> ClaimReport:
        """A claim can be refuted under the objective that it names, even if another one is in force."""
        faults, notes = list(self._identity_faults(claims)), list(_notes(claims, verdict))
        if faults:
            return ClaimReport(faults, notes)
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
            return ClaimReport(faults, notes)
        if not claims.certificate or claims.objective != verdict.objective:
            return ClaimReport(faults, notes, None, _claimed_bound(claims))
        standing = Standing(claims.status, claims.lower_bound, None, False)
        if proved is not None:
            reason = unchecked_because(self._instance, claims.certificate, proved)
            standing = standing._replace(checked_bound=proved.bound, checked=reason is None)
            if reason and claims.status in ("optimal", "infeasible"):
                notes.append(f"the claim is not checked: {reason}")
        return ClaimReport(faults, notes, standing, _claimed_bound(claims))

    def refutes(self, verdict: Verdict, bound: ClaimedBound) -> bool:
        """Whether a schedule is better than the bound allows, and does not owe that to the tolerance.

        To tell, its machines and sequences are timed anew, as early as possible and with no tolerance.
        """
        if not _is_below(verdict.objectives[bound.objective], bound.value):
            return False
        enforced = as_enforced(self._instance)
        retimed = time_plan(
            enforced, [placement[:2] for placement in verdict.placements], "rows", verdict.workers
        )
        strict = check(enforced, retimed, tolerance=0)
        return strict.feasible and _is_below(strict.objectives[bound.objective], bound.value)

    @exact_arithmetic()
    def is_clearly_below(self, value: Time | None, bound: Time | None, objective: Objective) -> bool:
        """For numbers from other tools: the difference must exceed the tolerance and the rounding error."""
        margin = self._tolerance + (forgiven(self._instance) if self._tolerance else 0)
        if objective in WEIGHTED:
            margin *= sum(exact(order.weight) for order in self._instance.orders)
        return value is not None and _is_below(value + (0 if objective == "tardy-orders" else margin), bound)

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
        text, may_refute = time_text(value), verdict.feasible and verdict.stated_rules is None
        if claims.status == "infeasible" and may_refute and self.refutes(verdict, ClaimedBound(name, None)):
            yield "the status says that the instance is infeasible, but this schedule is feasible"
        stated = claims.certificate.get("value")
        # The verifier has already judged a value that repeats the stated makespan.
        repeats_makespan = name == "makespan" and stated == claims.makespan
        if stated is not None and not repeats_makespan and abs(stated - value) > self._tolerance:
            yield f"the stated value is {time_text(stated)}, but the schedule's {name} is {text}"
        if claims.certificate.get("routes", verdict.routes) != verdict.routes:
            yield "the stated routes are not those that the schedule takes"
        if bound is None:
            if claims.status == "optimal" and claims.certificate:
                yield "the status is optimal, but no lower bound is given"
        elif self.is_clearly_below(value, bound, name) or (
            claims.certificate and may_refute and self.refutes(verdict, ClaimedBound(name, bound))
        ):
            yield f"the lower bound {time_text(bound)} is above the schedule's own {name}, {text}"
        elif claims.status == "optimal" and value - bound > (0 if claims.certificate else self._tolerance):
            yield f"the status is optimal, but the {name} {text} is above the bound {time_text(bound)}"

    def _replayed(self, claims: Claims) -> Proved | None:
        """A proof is replayed for the problem that its file names, so that a broken one never passes."""
        if "proof" not in claims.certificate:
            return None
        rules = claims.rules or self._instance.rules
        instance = self._instance.with_rules(rules.setup, rules.flow).with_objective(claims.objective)
        with garbage_collection_resumed():  # The checker's recursive searches leave reference cycles.
            return replay(instance, claims.certificate["proof"])


def _is_below(value: Time | None, bound: Time | None) -> bool:
    """A bound of None says that there is no schedule, so every value is below it."""
    return value is not None and (bound is None or value < bound)


def _overstatements(claims: Claims, proved: Proved | None) -> Iterator[str]:
    """Where a certificate says that its proof gives more than it does."""
    if proved is None or proved.bound is None:
        return
    says_checked = claims.certificate.get("checked")
    stated = max(claims.certificate.get("checked_bound", 0), (claims.lower_bound or 0) if says_checked else 0)
    if says_checked and claims.status == "infeasible":
        yield f"the proof gives only the bound {time_text(proved.bound)}, not infeasibility"
    elif stated > proved.bound:
        yield f"the proof gives only the bound {time_text(proved.bound)}, not {time_text(stated)}"


def _claimed_bound(claims: Claims) -> ClaimedBound | None:
    if claims.status == "infeasible":
        return ClaimedBound(claims.objective, None)
    return None if claims.lower_bound is None else ClaimedBound(claims.objective, claims.lower_bound)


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
        yield (
            f"its status and lower bound concern the {claims.objective}, not the {verdict.objective}; "
            f"to judge them, pass --objective {claims.objective}"
        )
    certificate = claims.certificate
    if "proof" not in certificate and (certificate.get("checked") or "checked_bound" in certificate):
        yield "the certificate speaks of a checked proof, but holds none"
