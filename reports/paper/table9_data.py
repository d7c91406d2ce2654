"""Table 9 as numbers and as it is shown."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ...campaigns.run import Run
from ...problem import Schedule, SolverError, Time
from ...problem.phrases import counted
from ...problem.times import exact, time_text
from ..layout.tables import MISSING, ReportTable
from .published import SCHEDULE_RULES, largest_setting
from .table9_runs import FULL, METHODS, RowResults, Table9Budget

_ABOUT_THE_ROW = ["instance", "rules", "size", "paper MKG", "paper moGA", "optimum"]
_ABOUT_THE_METHODS = ["instance", "mkg", "mkg-load", "moga", "moga hits", "hybrid"]


@dataclass(frozen=True, repr=False)
class Table9:
    """The regenerated table. `str` of it fits a terminal of 80 columns."""

    evidence: Sequence[RowResults]
    effort: Table9Budget

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The plain values, a row for each instance and rule set. The CSV file holds this."""
        return pd.DataFrame(self._records, dtype=object)

    @cached_property
    def table(self) -> ReportTable:
        """The table as it is shown, with its caption and notes."""
        frame = pd.DataFrame(map(_shown, self._records), columns=[*_ABOUT_THE_ROW, *_ABOUT_THE_METHODS[1:]])
        caption = "Table 9 of Zhang and Gen (2006), regenerated: makespans"
        return ReportTable(frame, caption, self._notes(), right=list(frame.columns[2:]), values=self.frame)

    @cached_property
    def schedules(self) -> dict[tuple[str, str], Schedule | None]:
        """The schedule behind each printed best, by row and by method or "best"."""
        return {(row.case.name, name): best for row in self.evidence for name, best in _bests(row).items()}

    @property
    def failures(self) -> list[Run]:
        """The runs that crashed, hung or gave a schedule that the verifier rejected."""
        return [run for row in self.evidence for runs in row.runs.values() for run in runs if run.failed]

    def to_dict(self) -> dict[str, Any]:
        """The object that `table9 --json` prints."""
        return {**self.effort._asdict(), "rows": self._records}

    def __str__(self) -> str:
        whole = self.table
        rows = ReportTable(whole.frame[_ABOUT_THE_ROW], whole.caption, right=whole.right)
        methods = ReportTable(
            whole.frame[_ABOUT_THE_METHODS], "Best / median", whole.notes, right=whole.right
        )
        return f"{rows.terminal(80)}\n\n{methods.terminal(80)}"

    @cached_property
    def _records(self) -> list[dict[str, Any]]:
        return [_record(row) for row in self.evidence]

    def _notes(self) -> list[str]:
        seeds, hybrid_seeds, hybrid_seconds, certify_seconds = self.effort
        notes = [
            "† A generated stand-in: the paper's instance of this size is unpublished.",
            "[ ] Published for another instance or other rules: not comparable with the row.",
            "* The paper's mark for a best-known makespan.",
            "Rules: of the paper's schedules (attached setups, serial flow) or of its equations "
            "(anticipatory, parallel). Size: orders × operations × plants × machines. "
            "The precedence graph of zg17 is reconstructed from the printed schedule.",
            f"Optimum: proved within {certify_seconds:g} s, or else the lower bound to the best schedule. "
            "‡ The bound's proof was replayed; certificates/ holds it. Any other bound is unverified.",
            f"mkg, mkg-load, moga: best / median of {counted(seeds, 'seed')} at the largest setting of "
            "Table 8. mkg-load is this project's reading of Moon-Kim-Gen (MKG). "
            "Hits: the runs that reach the optimum, or else the best schedule. "
            f"hybrid: {counted(hybrid_seeds, 'seed')}, {hybrid_seconds:g} s on one core.",
        ]
        if seeds < FULL.seeds:
            notes.append(f"This is a quick table. Judge the methods by the full one, of {FULL.seeds} seeds.")
        for row in self.evidence:
            for method, runs in row.runs.items():
                if lost := [run.outcome for run in runs if run.makespan is None]:
                    how = f"{len(lost)} of {len(runs)} runs count as worst ({', '.join(sorted(set(lost)))})"
                    notes.append(f"{method} on {row.case.name}: {how}.")
        return notes


def _makespan(schedule: Schedule) -> Time:
    return exact(schedule.makespan)


def _bests(row: RowResults) -> dict[str, Schedule | None]:
    bests = {
        method: min((r.schedule for r in runs if r.schedule and not r.failed), key=_makespan, default=None)
        for method, runs in row.runs.items()
    }
    return bests | {"best": min(filter(None, [row.certificate.schedule, *bests.values()]), key=_makespan)}


def _record(row: RowResults) -> dict[str, Any]:
    case, setting = row.case, largest_setting(row.case.published.size)
    bests = {name: _makespan(schedule) for name, schedule in _bests(row).items() if schedule is not None}
    best, every_run = bests["best"], (run for runs in row.runs.values() for run in runs)
    bound = max([row.certificate.lower_bound or 0, *(run.lower_bound or 0 for run in every_run)])
    if bound > best:
        raise SolverError(f"{case.name}: a verified schedule of {best} refutes the lower bound of {bound}")
    record = {
        "instance": case.name,
        "stand_in": case.published.size.stand_in,
        **case.rules.to_dict(),
        **case.published.size._asdict(),
        "published_mkg": case.published.moon_kim_gen,
        "published_moga": case.published.moga,
        "published_comparable": case.comparable,
        "generations": setting.generations,
        "population": setting.population,
        "seeds": len(row.runs["moga"]),
    }
    for method in METHODS:
        record[f"{_column(method)}_best"] = bests.get(method)
        record[f"{_column(method)}_median"] = median_makespan(row.runs[method])
    hit_rate = statistics.fmean(run.makespan == best for run in row.runs["moga"])
    checked_bound = row.certificate.checked_bound
    record |= {"moga_hit_rate": hit_rate, "best": best, "lower_bound": bound, "optimal": bound == best}
    return record | {"checked_bound": checked_bound, "checked": checked_bound == best}


def _column(method: str) -> str:
    return method.replace("-", "_")


def median_makespan(runs: Sequence[Run]) -> Time | None:
    """A run without a schedule counts as worse than any other."""
    median = statistics.median(math.inf if run.makespan is None else float(run.makespan) for run in runs)
    return exact(median) if median < math.inf else None


def _shown(record: dict[str, Any]) -> dict[str, str]:
    def text(key: str) -> str:
        return MISSING if record[key] is None else time_text(record[key])

    bound = text("lower_bound") + "‡" * (record["checked_bound"] == record["lower_bound"])
    published = "{}" if record["published_comparable"] else "[{}]"
    return {
        "instance": record["instance"] + " †" * record["stand_in"],
        "rules": "schedules" if SCHEDULE_RULES.to_dict().items() <= record.items() else "equations",
        "size": "×".join(map(text, ("orders", "operations", "plants", "machines"))),
        "paper MKG": published.format(text("published_mkg")),
        "paper moGA": published.format(text("published_moga") + "*"),
        "optimum": bound if record["optimal"] else f"{bound} to {text('best')}",
        **{m: f"{text(f'{_column(m)}_best')} / {text(f'{_column(m)}_median')}" for m in METHODS},
        "moga hits": f"{record['moga_hit_rate']:.0%}",
    }
