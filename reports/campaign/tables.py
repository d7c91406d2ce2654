"""A report's DataFrames as tables for people: short headers, rounded figures, and notes that define them."""

import math

import pandas as pd

from ...problem.phrases import counted, listed
from ..layout.tables import Format, ReportTable, paragraph
from .contents import Contents, measure_name
from .measures import COMMON, COUNTS, GAPS, by_method
from .rank_sums import MARKS, TOTALS
from .significance import ALPHA, NOT_SIGNIFICANT, TOO_FEW, instances_needed, p_text

_INFINITE = "A run without a schedule counts as infinitely bad (inf), so it never improves a figure."
_RPD = "The gap is what many papers call the relative percentage deviation (RPD)."
_KINDS = {
    "best known": "the best-known {}",
    "optimum": "the proved optimum",
    "bound": "the best proved lower bound",
    "best found": "the best {} found in this campaign",
}
_HEADERS = {
    "best_gap": "best gap %",
    "median_gap": "median gap %",
    "mean_gap": "mean gap %",
    "hit_rate": "hit %",
    "time_to_best": "time to best",
    "reference_kind": "kind",
    "p_holm": "Holm p",
    "instances": "n",
    "common_instances": "common",
}
_LONGEST_MESSAGE = 200
_FORMATS: dict[str, Format] = {
    **dict.fromkeys(GAPS, lambda gap: f"{100 * gap:.2f}"),
    **dict.fromkeys(("p", "p_holm"), p_text),
    "hit_rate": lambda rate: f"{100 * rate:.{1 if 0 < rate < 0.01 or 0.99 < rate < 1 else 0}f}",
    "time_to_best": lambda seconds: f"{seconds:.2f}" if seconds >= 0.01 else "<.01",
    "mean_rank": ".2f",
    "effect": "+.2f",
}


def campaign_tables(report: Contents) -> dict[str, ReportTable]:
    """By file stem. Tables without rows are left out."""
    tables = {
        "methods": _methods(report),
        "pairs": _pairs(report),
        "rank_sums": _rank_sums(report),
        "by_size": _groups(report, "size", "operations"),
        "by_kind": _groups(report, "kind", "suite kind"),
        "medians": _medians(report),
        "summary": _summary(report),
        "instances": _instances(report),
        "unsolved": _unsolved(report),
    }
    return {stem: table for stem, table in tables.items() if len(table.frame)}


def terminal_report(report: Contents) -> str:
    """The details first, so that the overall figures and the alerts stay on the screen."""
    tables = campaign_tables(report)
    stems = ["instances", "summary", "unsolved", "by_size", "by_kind", "rank_sums", "methods", "pairs"]
    if "rank_sums" in tables and (report.pairs["verdict"] == TOO_FEW).all():
        stems.remove("pairs")  # With few instances, only the tests over the seeds say anything.
    notes = [paragraph(f"Note: {alert}") for alert in report.alerts]
    parts = [tables[stem].terminal() for stem in stems if stem in tables]
    return "\n\n\n".join([*parts, "\n".join(notes)]).rstrip()


def _methods(report: Contents) -> ReportTable:
    frame = _on_common_instances(report.methods)
    unsolved = [name for name in COUNTS if name != "solved" and frame[name].any()]
    measures = [*GAPS, "hit_rate", "time_to_best", "mean_rank"]
    notes = [
        "Gaps of the best, median and mean run, and the hit rate, are averaged over the instances. "
        f"Time to best is the median, in seconds. "
        f"Ranks are those of the median {_measure(report)}; 1 is best.",
        *_reference_notes(report),
        *_common_note(report),
        *_zero_note(report),
        report.friedman.text,
    ]
    shown = _with_share_solved(frame)[["method", "solved", *unsolved, "optimal", *measures]]
    compared = counted(int(report.instances["compared"].sum()), "instance")
    return _table(shown, f"Methods over {compared}{_by(report)}", notes)


def _pairs(report: Contents) -> ReportTable:
    frame = report.pairs
    notes = [
        "Two-sided Wilcoxon signed-rank tests on the relative differences of the median "
        f"{_measure(report)}s, with the n instances as pairs, and Holm's correction "
        f"at the {ALPHA:.0%} level. "
        "Wins are the first method's. The effect is the rank-biserial correlation: +1 if the first method "
        "wins wherever they differ."
    ]
    if (frame["verdict"] == TOO_FEW).any():
        notes.append(
            f"Too few data: with {counted(len(frame), 'comparison')}, two methods must differ on at least "
            f"{instances_needed(len(frame))} instances, or even winning them all may not be significant. "
            "More seeds do not add to that number; they count in the rank-sum tests on each instance."
        )
    if (frame["verdict"] == NOT_SIGNIFICANT).any():
        notes.append("Not significant does not mean equally good.")
    record = [f"{w}/{t}/{lost}" for w, t, lost in frame[["wins", "ties", "losses"]].to_numpy()]
    shown = frame.assign(**{"win/tie/loss": record})
    columns = ["method", "other", "instances", "win/tie/loss", "p", "p_holm", "effect", "verdict"]
    return _table(shown[columns], f"Paired tests{_by(report)}", notes, keys=2)


def _rank_sums(report: Contents) -> ReportTable:
    tests, places = report.rank_sums, _places(report)
    marks = {
        (name, method): MARKS.get(verdict)
        for name, method, verdict in tests[["instance", "method", "verdict"]].to_numpy()
    }
    if not any(marks.values()):
        return ReportTable(pd.DataFrame())
    cells = {}
    for name, method, mean, sd in report.summary[["instance", "method", "mean", "sd"]].to_numpy():
        spread = "" if math.isnan(sd) else f" ({sd:{places}})"
        cells[name, method] = f"{mean:{places}}{spread} {marks.get((name, method)) or ''}".rstrip()
    others = report.methods[report.methods["method"] != report.against]
    methods = [report.against, *others["method"]]
    rows = [[name, *(cells.get((name, method)) for method in methods)] for name in tests["instance"].unique()]
    totals = ["/".join(map(str, counts)) for counts in others[list(TOTALS.values())].to_numpy()]
    rows.append(["/".join(MARKS.values()), "", *totals])
    notes = [
        f"Mean (sd) over the seeds. By a two-sided Wilcoxon rank-sum test at the {ALPHA:.0%} level, the "
        f"method is better than {report.against} (+), worse (−), or not significantly different (=). The "
        "last row counts the marks. The level holds for each test alone, with no correction.",
        *_infinity_note(report),
    ]
    if not all(marks.values()):
        notes.append("There is no mark where runs are unfinished or too few; four seeds each are enough.")
    frame = pd.DataFrame(rows, columns=["instance", *methods])
    return ReportTable(frame, f"Rank-sum tests against {report.against}{_by(report)}", notes, right=methods)


def _groups(report: Contents, by: str, header: str) -> ReportTable:
    rows = report.groups[report.groups["by"] == by]
    if rows.empty:
        return ReportTable(rows)
    notes = ["The figures of the table of methods, within each group of n instances.", _RPD]
    columns = ["group", "method", "instances", "solved", *GAPS, "hit_rate", "mean_rank"]
    if (rows["common_instances"] < rows["instances"]).any():
        columns.insert(4, "common_instances")
        notes.append(
            "Gaps cover the common instances, which all methods solved in every run, if there are any."
        )
    shown = _with_share_solved(_on_common_instances(rows))[columns].rename(columns={"group": header})
    return _table(shown, f"Methods by the {by} of the instances{_by(report)}", notes, keys=2)


def _medians(report: Contents) -> ReportTable:
    medians = by_method(report.summary, "median", report.instances["instance"])
    lowest = medians.eq(medians.min(axis="columns"), axis="index") & medians.lt(float("inf"))
    bold = frozenset(
        (int(row), medians.columns[column]) for row, column in zip(*lowest.to_numpy().nonzero(), strict=True)
    )
    frame = pd.concat([report.instances[["instance", "reference"]], medians.reset_index(drop=True)], axis=1)
    notes = ["The best median of each instance is in bold.", *_infinity_note(report)]
    return ReportTable(frame, f"Median {_measure(report)}{_by(report)}", notes, bold=bold)


def _summary(report: Contents) -> ReportTable:
    measures = ["best", "median", "mean", "sd", "best_gap", "mean_gap", "hit_rate", "time_to_best"]
    notes = [
        f"{_measure(report).capitalize()}s over the seeds; sd is their sample standard deviation. Time to "
        f"best is the median, in seconds, of the time a run took to reach its own final {_measure(report)}.",
        *_reference_notes(report),
        *_infinity_note(report),
    ]
    shown = _with_share_solved(report.summary)[["instance", "method", "solved", *measures]]
    places = _places(report)
    return _table(
        shown, f"Results by instance and method{_by(report)}", notes, keys=2, mean=places, sd=places
    )


def _places(report: Contents) -> str:
    """The format with as many decimals as give the smallest instance three digits."""
    smallest = min((best for best in report.summary["best"] if best > 0), default=1)
    return f".{next((n for n in range(1, 8) if smallest >= 10 ** (2 - n)), 8)}f"


def _instances(report: Contents) -> ReportTable:
    notes = ["Gaps are taken to the reference. A run that reaches the target is a hit."]
    shown = report.instances.drop(columns=["compared", "objective", "operations", "suite_kind"])
    if report.objective is None:
        shown.insert(1, "objective", report.instances["objective"])
    return _table(shown, f"Instances and references{_by(report)}", notes)


def _unsolved(report: Contents) -> ReportTable:
    runs = report.runs[report.runs["outcome"] != "solved"]
    rows = [
        (*key, len(group), listed(map(str, group["seed"])), _message(group["error"]))
        for key, group in runs.groupby(["instance", "method", "outcome"], sort=False)
    ]
    frame = pd.DataFrame(rows, columns=["instance", "method", "outcome", "runs", "seeds", "first message"])
    return ReportTable(frame, "Runs without a schedule", keys=2)


def _message(errors: "pd.Series[str]") -> str | None:
    text = next((" ".join(error.split()) for error in errors.dropna()), None)
    if text is None or len(text) <= _LONGEST_MESSAGE:
        return text
    return f"{text[: _LONGEST_MESSAGE // 2]} ... {text[-_LONGEST_MESSAGE // 2 :]}"


def _reference_notes(report: Contents) -> list[str]:
    kinds = report.instances["reference_kind"].tolist()
    used = [
        f"{text.format(_measure(report))} ({counted(kinds.count(kind), 'instance')})"
        for kind, text in _KINDS.items()
        if kind in kinds
    ]
    hits = (
        f"A hit reaches the best-known {_measure(report)} or, without one, the best found in this campaign."
    )
    return [*([f"Gaps are to {' or '.join(used)}. {hits}"] if used else []), _RPD]


def _common_note(report: Contents) -> list[str]:
    """Why the overall gaps may cover fewer instances than the other figures."""
    common, compared = (
        int(report.methods["common_instances"].iloc[0]),
        int(report.instances["compared"].sum()),
    )
    if (report.methods["instances_solved"] == compared).all():
        return []
    covered = (
        f"Gaps and times cover the {common} of {counted(compared, 'instance')} that all methods solved in "
        "every run, not counting methods that solved none in every run. "
    )
    return [
        f"{covered if 0 < common < compared else ''}A dash stands for a figure that a run without a "
        "schedule makes infinite. Hits and ranks cover all instances, and count such a run as the worst."
    ]


def _on_common_instances(methods: pd.DataFrame) -> pd.DataFrame:
    """Gaps and times over the instances that all have solved, or over all instances if there are none."""
    has_common = methods["common_instances"] > 0
    shown = {name: methods[f"common_{name}"].where(has_common, methods[name]) for name in COMMON}
    return methods.assign(**shown).replace(math.inf, math.nan)


def _measure(report: Contents) -> str:
    return measure_name(report.objective)


def _by(report: Contents) -> str:
    """A table may be printed alone, so its caption names any objective that is not the usual one."""
    return "" if report.objective == "makespan" else f" (objective: {report.objective or 'by instance'})"


def _zero_note(report: Contents) -> list[str]:
    references = report.instances.loc[report.instances["compared"], "reference"]
    zeros = int((references == 0).sum())
    note = f"The gaps leave out {counted(zeros, 'instance')} with the reference 0."
    return [note] if zeros and (references > 0).any() else []


def _infinity_note(report: Contents) -> list[str]:
    return [] if (report.runs["outcome"] == "solved").all() else [_INFINITE]


def _with_share_solved(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(solved=frame["solved"].astype(str) + "/" + frame["runs"].astype(str))


def _header(column: str) -> str:
    return _HEADERS.get(column, column.replace("_", " "))


def _table(
    frame: pd.DataFrame, caption: str, notes: list[str], *, keys: int = 1, **more: Format
) -> ReportTable:
    formats = {_header(column): form for column, form in (_FORMATS | more).items()}
    return ReportTable(
        frame.rename(columns=_header), caption, notes, formats, keys, right=("solved", "win/tie/loss")
    )
