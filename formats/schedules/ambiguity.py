"""What to say if a second reading fits the instance about as well, and would get another verdict.

The verdict never chooses between them. It only decides whether to say nothing, add a note, or ask for a flag.
"""

from collections.abc import Callable

from ...problem import InputError, Instance, Schedule
from ...verify import Verdict, check
from .matching.numbering import MatchedRows


def compare_alternatives(
    instance: Instance, schedule: Schedule, found: MatchedRows, read: Callable[[MatchedRows], Schedule]
) -> list[str]:
    """The notes. Raises an error that asks for a flag if an alternative is too likely for a note."""
    if not found.alternatives:
        return []
    verdict, notes = check(instance, schedule), []
    for rows, question, likelihood in found.alternatives:
        other = check(instance, read(rows))
        if likelihood == "likely if feasible":
            likelihood = "likely" if other.feasible else "remote"
        if other.feasible and not verdict.feasible:
            # A file of ids with one faulty operation is just that, whatever else it could be.
            if likelihood != "remote" or not has_one_fault(verdict):
                raise InputError(question)
            notes.append(f"read in another way it is feasible: {question}")
        elif verdict.feasible and likelihood != "remote" and (instead := other_outcome(verdict, other)):
            if likelihood == "likely":
                raise InputError(question)
            notes.append(f"read in another way it has {instead}: {question}")
    return notes[:1]


def other_outcome(feasible: Verdict, other: Verdict) -> str | None:
    """How a second reading differs. None if it has many faults, since nobody would have meant that one."""
    if other.feasible:
        return "another makespan" if other.makespan != feasible.makespan else None
    return "one fault" if has_one_fault(other) else None


def has_one_fault(verdict: Verdict) -> bool:
    """Whether one operation has a part in every violation."""
    return not verdict and bool(set.intersection(*(set(one.operations) for one in verdict.violations)))
