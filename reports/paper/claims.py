"""The paper's claims, each with what was computed. Every verdict follows from the computed values."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from ...problem import Result, Rules, Time
from ...problem.budget import Fitness
from ...verify import Verdict, check
from ..layout.tables import ReportTable
from .findings import PaperFindings, heaviest_forced_load
from .fitness_variants import BASELINES, DEFAULT_FITNESS, FitnessVariant, median_of, moga_beats
from .published import CHROMOSOMES, SCHEDULE_RULES, TABLE_9
from .schedules import Decoding
from .table8 import SettingRuns

Record = dict[str, Any]


class VerdictWords(NamedTuple):
    """The verdicts on a claim of which all parts, some or none came true."""

    whole: str
    partly: str
    not_at_all: str


PROVED = VerdictWords("holds", "holds in part", "does not hold")
# Runs of this project's implementations can fail to reproduce the paper, but they cannot refute it.
OBSERVED = VerdictWords("reproduced", "reproduced in part", "not reproduced")
OPEN = "not settled"
DEPENDS = "depends on the reading"


class Claim(NamedTuple):
    """`source` is the place in the paper."""

    source: str
    claim: str
    computed: str
    verdict: str


def claims(findings: PaperFindings) -> list[Claim]:
    """First what arithmetic and proofs settle, and then what rests on runs."""
    on_runs: list[Callable[[FitnessVariant], Claim]] = [
        lambda variant: _reaches_it([each for each in variant.table8 if not each.printed.size.stand_in]),
        lambda variant: _more_is_better(variant.table8),
        lambda variant: _stand_ins_reach_the_best(variant.table8),
        *(partial(_beats, method) for method in BASELINES),
        lambda variant: _lead_grows(variant.rows),
        lambda variant: _plant_changes(findings.decodings[SCHEDULE_RULES], variant),
    ]
    return [
        _decodes("Section 4.2", "The example's chromosome gives the printed schedule.", findings.example),
        _example_is_best(findings),
        _decodes("Table 7", "The best chromosome gives Table 7.", findings.decodings[SCHEDULE_RULES]),
        _meets_the_model(findings.decodings[Rules()]),
        *_is_best(findings),
        _moon_kim_gen_value(findings),
        *(
            over_variants({name: claim(each) for name, each in findings.variants.items()})
            for claim in on_runs
        ),
    ]


def over_variants(by_fitness: Mapping[Fitness, Claim]) -> Claim:
    """One claim, with the figures of the default fitness and a verdict on all four."""
    claim, by_verdict = by_fitness[DEFAULT_FITNESS], defaultdict(list)
    for fitness, each in by_fitness.items():
        by_verdict[each.verdict].append(fitness)
    if len(by_verdict) == 1:
        return claim._replace(computed=f"{claim.computed} The verdict is the same under every fitness.")
    verdicts = "; ".join(f"{verdict} under {', '.join(names)}" for verdict, names in by_verdict.items())
    computed = f"{claim.computed} That is with the {DEFAULT_FITNESS} fitness. The claim is {verdicts}."
    return claim._replace(computed=computed, verdict=DEPENDS)


def claims_table(listed: Sequence[Claim]) -> ReportTable:
    """The claims with their verdicts stressed."""
    bold = frozenset((row, "verdict") for row in range(len(listed)))
    notes = [
        "Whether a claim holds is settled by arithmetic or by a proof, on the reconstructed precedence "
        "graphs. Whether it is reproduced rests on runs of this project's implementations, which fill in "
        "what the paper leaves open. It depends on the reading if the four scalings of the fitness give "
        "different verdicts; the figures are those of 1 / makespan.",
        "Unless other rules are named, zg10 and zg17 follow those of the paper's schedules, and zg17-eq and "
        "the stand-ins its equations. A result on the stand-ins tests the claim on other instances of the "
        "same sizes, and says nothing about the published numbers.",
    ]
    return ReportTable(pd.DataFrame(listed), "The paper's claims, and what was computed", notes, bold=bold)


def judged(outcomes: Iterable[bool | None], wording: VerdictWords = PROVED) -> str:
    """The verdict on a claim of several parts. None stands for a part that the computation left open."""
    found = set(outcomes)
    if found >= {True, False}:
        return wording.partly
    return wording.whole if found == {True} else wording.not_at_all if False in found else OPEN


def is_optimum(makespan: Time, result: Result) -> bool | None:
    """None if the result has neither a shorter schedule nor a bound that meets the makespan."""
    if result.makespan is not None and result.makespan < makespan:
        return False
    return None if result.status != "optimal" else result.makespan == makespan


def _optimum_text(result: Result) -> str:
    """What a certificate says, as a clause."""
    if result.status == "optimal":
        return f"the optimum is {result.makespan}, proved"
    return f"no proof was found in time (bound {result.lower_bound}, best {_shown(result.makespan)})"


def _shown(value: object) -> str:
    return "none" if value is None else str(value)


def _below(first: Time | None, second: Time | None) -> bool | None:
    return None if first is None or second is None else first < second


def _decodes(source: str, claim: str, decoded: Decoding) -> Claim:
    pairs = decoded.pairs
    computed = [
        f"{decoded.same_times} of {len(pairs)} operations decode to the printed times, "
        f"with makespan {decoded.verdict.makespan}."
    ]
    computed += [
        f"{printed.operation} is printed on {printed.machine}, but the chromosome puts it on {ours.machine}."
        for printed, ours in pairs
        if printed.machine != ours.machine
    ]
    if violations := check(decoded.instance, decoded.printed).violations:
        computed.append(f"Violations in the schedule as printed: {len(violations)}.")
    return Claim(source, claim, " ".join(computed), judged(printed == ours for printed, ours in pairs))


def _example_is_best(findings: PaperFindings) -> Claim:
    makespan, result = CHROMOSOMES["zg10"].makespan, findings.example_optimum
    claim = f"The example's schedule of {makespan} is its best solution, as the caption has it."
    computed = f"The text draws this chromosome at random; {_optimum_text(result)}."
    return Claim("Figure 10", claim, computed, judged([is_optimum(makespan, result)]))


def _meets_the_model(decoded: Decoding) -> Claim:
    verdict = check(decoded.instance, decoded.printed)
    computed = (
        f"Under the equations the verifier finds {len(verdict.violations)} violations. By them the "
        f"chromosome decodes to {decoded.verdict.makespan}, with {decoded.same_times} of "
        f"{len(decoded.pairs)} operations at the printed times."
    )
    return Claim("Table 7", "The schedule meets equations 2 to 14.", computed, judged([verdict.feasible]))


def _is_best(findings: PaperFindings) -> Iterator[Claim]:
    makespan = CHROMOSOMES["zg17"].makespan
    as_run, by_equations = findings.optima[SCHEDULE_RULES], findings.optima[Rules()]
    claim = f"{makespan} is the best makespan for 17 operations, under"
    yield Claim(
        "Table 9",
        f"{claim} the rules of the paper's schedules.",
        f"Under {as_run.rules}, {_optimum_text(as_run)}.",
        judged([is_optimum(makespan, as_run)]),
    )
    yield Claim(
        "Table 9",
        f"{claim} the paper's equations.",
        f"Under {by_equations.rules}, {_optimum_text(by_equations)}. With every precedence arc that Table 7 "
        f"leaves possible, the paper's own chromosome gives {findings.densest.verdict.makespan}.",
        judged([is_optimum(makespan, by_equations)]),
    )


def _reaches_it(trials: Sequence[SettingRuns]) -> Claim:
    makespan = trials[0].printed.makespan
    hits = [sum(run.makespan == makespan for run in trial.runs) for trial in trials]
    counts = (f"{n} of {len(trial.runs)} at {trial.setting}" for n, trial in zip(hits, trials, strict=True))
    computed = f"Runs that reach it, by generations × population: {'; '.join(counts)}."
    claim = f"moGA reaches {makespan} at each of the four settings for 17 operations."
    return Claim("Table 8", claim, computed, judged((count > 0 for count in hits), OBSERVED))


def _more_is_better(trials: Sequence[SettingRuns]) -> Claim:
    smallest = {trial.printed.size: trial for trial in reversed(trials)}
    largest = {trial.printed.size: trial for trial in trials}
    medians = {size.instance: (smallest[size].median, largest[size].median) for size in largest}
    steps = (f"{name} {_shown(first)} to {_shown(last)}" for name, (first, last) in medians.items())
    return Claim(
        "Table 8",
        "More generations and a larger population give shorter schedules.",
        f"The median, from the smallest setting to the largest: {'; '.join(steps)}.",
        judged((_below(last, first) for first, last in medians.values()), OBSERVED),
    )


def _stand_ins_reach_the_best(trials: Sequence[SettingRuns]) -> Claim:
    largest = {trial.printed.size: trial for trial in trials if trial.printed.size.stand_in}
    gaps = (f"{size.instance} {_shown(each.best)} against {each.target}" for size, each in largest.items())
    return Claim(
        "Tables 8, 9",
        "At its largest setting moGA finds the best-known makespan for 21 to 124 operations.",
        "The instances are unpublished, so the printed values cannot be checked. moGA's best against the "
        f"best of any method: {'; '.join(gaps)}.",
        f"{judged((trial.hits > 0 for trial in largest.values()), OBSERVED)} on the stand-ins",
    )


def _moon_kim_gen_value(findings: PaperFindings) -> Claim:
    printed, result = TABLE_9[0].moon_kim_gen, findings.fastest_optimum
    machine, load = heaviest_forced_load(findings.decodings[SCHEDULE_RULES].instance)
    refuted = printed < max(load, result.lower_bound or 0)
    return Claim(
        "Table 9",
        f"Moon-Kim-Gen, which takes each operation's fastest machine, reaches {printed} on 17 operations.",
        f"That rule loads {machine} with at least {load}. With the machines so chosen, however ties fall, "
        f"{_optimum_text(result)}.",
        judged([False if refuted else None]),
    )


def _beats(method: str, variant: FitnessVariant) -> Claim:
    rows = variant.rows
    version = "as the paper states it" if method == "mkg" else "in this project's load-aware reading"
    medians = (
        f"{row['instance']} {_shown(row['moga_median'])} against {_shown(median_of(row, method))}"
        for row in rows
    )
    return Claim(
        "Table 9",
        f"moGA beats Moon-Kim-Gen, {version} ({method}).",
        f"Medians of moga against {method}: {'; '.join(medians)}.",
        judged((moga_beats(row, method) for row in rows), OBSERVED),
    )


def _lead_grows(rows: Sequence[Record]) -> Claim:
    leads = {
        row["instance"]: 1 - float(row["moga_median"]) / float(row["mkg_median"])
        for row in rows
        if row["stand_in"] and row["moga_median"] and row["mkg_median"]
    }
    values = list(leads.values())
    grows = values[-1] > max(values[0], 0) if len(values) > 1 else None
    shares = (f"{name} {lead:+.1%}" for name, lead in leads.items())
    return Claim(
        "Section 6",
        "moGA's advantage comes with larger instances.",
        f"Its lead over mkg, as a share of mkg's median: {'; '.join(shares)}. The verdict compares the "
        "largest with the smallest.",
        f"{judged([grows], OBSERVED)} on the stand-ins",
    )


def _plant_changes(decoded: Decoding, variant: FitnessVariant) -> Claim:
    def changes(verdict: Verdict) -> int:
        return verdict.orders[3].plant_changes

    best = variant.table9.schedules["zg17", "mkg"]
    ours, theirs = changes(decoded.verdict), None if best is None else changes(check(decoded.instance, best))
    return Claim(
        "Figure 17",
        "Order 4 changes plants once in moGA's schedule, and twice in Moon-Kim-Gen's.",
        f"Its changes of plant: {ours} in Table 7, and {_shown(theirs)} in the best schedule of mkg. The "
        "paper does not list its own Moon-Kim-Gen schedule.",
        judged([ours == 1, None if theirs is None else theirs == 2], OBSERVED),
    )
