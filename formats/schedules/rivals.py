"""What to say if a second reading fits the instance about as well, and would get another verdict.

The verdict never chooses between them. It only decides between silence, a note and a question.
"""

from collections.abc import Callable

from ...problem import InputError, Instance, Schedule
from ...verify import Verdict, check
from .matching.numbering import Identified


def weigh_rivals(
    instance: Instance, schedule: Schedule, found: Identified, read: Callable[[Identified], Schedule]
) -> list[str]:
    """The notes. Raises the question of a rival that is too likely for a note."""
    if not found.rivals:
        return []
    verdict, notes = check(instance, schedule), []
    for rival, question, likelihood in found.rivals:
        other = check(instance, read(rival))
        if not verdict and other:
            # A file of ids with one faulty operation is just that, whatever else it could be.
            if likelihood != "remote" or not has_one_fault(verdict):
                raise InputError(question)
            notes.append(f"read in another way it is feasible: {question}")
        elif verdict and likelihood != "remote" and (instead := other_outcome(verdict, other)):
            if likelihood == "likely":
                raise InputError(question)
            notes.append(f"read in another way it has {instead}: {question}")
    return notes[:1]


def other_outcome(feasible: Verdict, other: Verdict) -> str | None:
    """How a second reading differs, if someone could have meant it. Nobody means one full of faults."""
    if other:
        return "another makespan" if other.makespan != feasible.makespan else None
    return "one fault" if has_one_fault(other) else None


def has_one_fault(verdict: Verdict) -> bool:
    """Whether one operation has a part in every violation."""
    return not verdict and bool(set.intersection(*(set(one.operations) for one in verdict.violations)))
