"""What `verify` prints for a person."""

from collections.abc import Callable, Iterator, Sequence

from ..formats.files.escape import terminal_text
from ..problem import Instance, Time
from ..problem.clock import TimeWords
from ..problem.phrases import counted
from ..problem.times import time_text
from ..runner.verification import Judgement
from ..verify import Verdict
from .result_text import aligned, late_lines, standing_lines

_VIOLATIONS_SHOWN = 200
_ROWS_SHOWN = 30


def judgement_lines(
    judgement: Judgement, *, summaries: bool, everything: bool, proof: bool = False
) -> Iterator[str]:
    """The verdict first. Long lists are cut, unless `everything` is wanted."""
    verdict, instance = judgement.verdict, judgement.verdict._evidence.instance
    words = TimeWords.of(instance)
    if verdict.feasible:
        value = "" if verdict.objective == "makespan" else f"{verdict.objective} {_time(verdict.value)}, "
        makespan = _time(verdict.makespan, words.makespan)
        yield f"{judgement.file} is feasible under {verdict.rules}: {value}makespan {makespan}"
        yield from _comparison(judgement)
        yield from late_lines(instance, verdict.late_orders, None if everything else _ROWS_SHOWN)
    elif not judgement.has_schedule and not judgement.false_claims:
        infeasible = judgement.is_certificate and judgement.claims_infeasibility
        what = "a certificate of infeasibility" if infeasible else "without a schedule"
        yield f"{judgement.file} is {what} under {verdict.stated_rules or verdict.rules}"
    elif judgement.false_claims == len(verdict.violations) - (not judgement.has_schedule):
        concession = "its schedule is feasible, but " * judgement.has_schedule
        yield f"{judgement.file} fails under {verdict.rules}: {concession}its claims do not hold"
        yield from (f"  {violation}" for violation in verdict.violations[: judgement.false_claims])
    else:
        count = len(verdict.violations)
        yield f"{judgement.file} is infeasible under {verdict.rules}: {counted(count, 'violation')}"
        shown = verdict.violations[: None if everything else _VIOLATIONS_SHOWN]
        yield from (f"  {violation}" for violation in shown)
        yield from _left_out(count - len(shown))
        for rules in verdict.feasible_under:
            yield f"  it is feasible under {rules} (--setup {rules.setup} --flow {rules.flow})"
    if judgement.standing is not None:
        yield from (f"  {line}" for line in standing_lines(judgement.standing, judgement.rounded))
    if proof and not judgement.is_certificate:
        yield "  --proof: this file is no certificate, so there is no proof to replay; certify writes one"
    elif proof and not judgement.checked:
        yield "  --proof: no claim of an optimum or of infeasibility was checked in full"
    yield from (f"  note: {note}" for note in judgement.notes)
    if verdict.feasible and (summaries or everything):
        tables = [_machine_rows(verdict, words), _order_rows(verdict, words)]
        if instance.workers:
            tables.insert(1, _worker_rows(instance, verdict, words))
        if verdict.objective != "makespan" or any(row.due_date is not None for row in verdict.orders):
            values = ((name, _time(value)) for name, value in verdict.objectives.items())
            tables.append([("objective", "value"), *values])
        for rows in tables:
            shown_rows = rows[: None if everything else _ROWS_SHOWN + 1]
            yield ""
            yield from (f"  {line}" for line in aligned(shown_rows, ids=1))
            yield from _left_out(len(rows) - len(shown_rows))


def _left_out(count: int) -> Iterator[str]:
    if count:
        yield f"  ... and {count:,} more; --all or --json lists them"


def _comparison(judgement: Judgement) -> Iterator[str]:
    if judgement.best_known is None:
        return
    lower_bound, upper_bound = judgement.best_known
    parts = [] if upper_bound is None else [f"best known {_time(upper_bound)}"]
    if (gap := judgement.gap) is not None:
        better = gap < 0 and not judgement.below_lower_bound
        parts.append(f"gap {gap:.2%}{' (better than the best known)' if better else ''}")
    if lower_bound is not None:
        parts.append(f"lower bound {_time(lower_bound)}")
    yield f"  {', '.join(parts) or 'no best-known value is listed'}"
    if judgement.below_lower_bound:
        yield (
            f"  WARNING: the {judgement.verdict.objective} is below the proved lower bound "
            f"{_time(lower_bound)}; either the instance or the rules are not those of the bound, "
            "or the bound is wrong"
        )


def _machine_rows(verdict: Verdict, words: TimeWords) -> list[Sequence[str]]:
    rows = (
        (
            row.id,
            str(row.operations),
            words.length(row.busy),
            words.length(row.setup),
            f"{row.utilisation:.1%}",
        )
        for row in verdict.machines
    )
    return [("machine", "operations", "busy", "setup", "utilisation"), *rows]


def _worker_rows(instance: Instance, verdict: Verdict, words: TimeWords) -> list[Sequence[str]]:
    work: dict[str | None, list[Time]] = {worker.id: [] for worker in instance.workers}
    for run in verdict._evidence.ordered:
        work.get(run.worker, []).append(run.work)
    rows = ((str(name), str(len(times)), words.length(sum(times))) for name, times in work.items())
    return [("worker", "operations", "busy"), *rows]


def _order_rows(verdict: Verdict, words: TimeWords) -> list[Sequence[str]]:
    has_routes = bool(verdict.routes)
    rows = (
        (
            *(row.id, *[terminal_text(verdict.routes.get(row.id, "-"))] * has_routes),
            *(_time(row.end, words.moment), str(row.trips), str(row.plant_changes)),
            *(_time(row.due_date, words.moment), _time(row.lateness, words.length)),
        )
        for row in verdict.orders
    )
    return [("order", *["route"] * has_routes, "end", "trips", "plant changes", "due", "lateness"), *rows]


def _time(time: Time | None, text: Callable[[Time], str] = time_text) -> str:
    return "-" if time is None else text(time)
