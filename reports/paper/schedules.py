"""The paper's two printed schedules, beside what their chromosomes decode to."""

from dataclasses import dataclass

import pandas as pd

from ...formats.catalogue.records import bundled_instance
from ...formats.schedules.loading import load_schedule
from ...moga.printed import decode
from ...problem import Instance, Placement, Schedule, SolverError
from ...problem.bundled import BUNDLED_FOLDER
from ...verify import Verdict, check
from ..frames import to_frame
from ..layout.tables import ReportTable
from .published import CHROMOSOMES, PRINTED_EXAMPLE, SCHEDULE_RULES


@dataclass(frozen=True)
class Decoding:
    """A chromosome of the paper under the instance's rules. `verdict` is that of the decoded schedule."""

    instance: Instance
    printed: Schedule
    decoded: Schedule
    verdict: Verdict

    @property
    def pairs(self) -> list[tuple[Placement, Placement]]:
        """Each operation as printed and as decoded."""
        decoded = {placement.operation: placement for placement in self.decoded}
        return [(printed, decoded[printed.operation]) for printed in self.printed]

    @property
    def same_times(self) -> int:
        """How many operations start and end as printed."""
        return sum(printed[2:] == decoded[2:] for printed, decoded in self.pairs)


def published_instance(name: str) -> Instance:
    """zg10 or zg17 under the rules of the paper's schedules, whatever files the current folder holds."""
    return bundled_instance(name).with_rules(SCHEDULE_RULES.setup, SCHEDULE_RULES.flow)


def decoding(instance: Instance) -> Decoding:
    """Decode and verify the paper's chromosome for an instance named zg10 or zg17."""
    name = instance.name
    decoded = decode(instance, CHROMOSOMES[name].priorities, CHROMOSOMES[name].machines)
    verdict = check(instance, decoded, tolerance=0)
    if not verdict.feasible:
        raise SolverError(f"the decoded chromosome of {name} fails the verifier: {verdict.violations[0]}")
    printed = (
        PRINTED_EXAMPLE if name == "zg10" else load_schedule(BUNDLED_FOLDER / "zg17-table7.csv", instance)
    )
    return Decoding(instance, printed, decoded, verdict)


def table7(as_run: Decoding, by_equations: Decoding) -> ReportTable:
    """A row for each operation, machine by machine as in the paper."""
    frame = to_frame(as_run.instance, as_run.decoded).sort_values(["plant", "machine", "start"])
    shown, values = (frame[["plant", "machine", "operation"]].copy() for _ in range(2))
    schedules = {"printed": as_run.printed, "decoded": as_run.decoded, "equations": by_equations.decoded}
    for source, schedule in schedules.items():
        by_id = {placement.operation: placement for placement in schedule}
        placements = [by_id[name] for name in frame["operation"]]
        shown[source] = [f"{each.start}–{each.end}" for each in placements]
        values[f"{source}_start"] = pd.Series([each.start for each in placements], frame.index)
        values[f"{source}_end"] = pd.Series([each.end for each in placements], frame.index)
    notes = [
        f"Decoded under {as_run.instance.rules}, the paper's chromosome gives {as_run.same_times} of "
        f"{len(frame)} operations their printed times, and the makespan {as_run.verdict.makespan}. Decoded "
        f"under its equations ({by_equations.instance.rules}), it gives {by_equations.verdict.makespan}."
    ]
    caption = "Table 7 of Zhang and Gen (2006), regenerated: starts and ends"
    return ReportTable(shown, caption, notes, keys=3, right=list(schedules), values=values)
