"""Everything that is computed for comparison with the paper."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...campaigns.run import Run
from ...problem import ALL_RULES, Instance, Operation, Result, Rules, Schedule, Time
from ...problem.budget import Fitness
from ...problem.times import exact
from ...runner.certify import certify
from ..table9 import table9
from .fitness_variants import FitnessVariant, run_variants
from .schedules import Decoding, decoding, published_instance
from .table8 import SettingRuns, run_trials
from .table9_data import Table9
from .table9_runs import FULL

_CERTIFY_SECONDS = 30


@dataclass(frozen=True, kw_only=True)
class PaperFindings:
    """Unless other rules are named, all results are under the rules of the paper's schedules."""

    example: Decoding
    example_optimum: Result
    decodings: Mapping[Rules, Decoding]
    """The chromosome of zg17."""
    optima: Mapping[Rules, Result]
    densest: Decoding
    """That chromosome under the equations, with every arc that Table 7 leaves possible."""
    fastest_optimum: Result
    """zg17 with each operation held on its fastest machine."""
    table8: Sequence[SettingRuns]
    table9: Table9
    variants: Mapping[Fitness, FitnessVariant]

    @property
    def failures(self) -> list[Run]:
        """The runs behind any table that crashed, hung or gave an invalid schedule, each once."""
        of_table9 = (run for each in self.variants.values() for run in each.table9.failures)
        trials = (trial for each in self.variants.values() for trial in each.table8)
        of_table8 = (run for trial in trials for run in trial.runs if run.failed)
        return list({run.key: run for run in (*of_table9, *of_table8)}.values())

    @property
    def alerts(self) -> list[str]:
        """What to know before citing any of this."""
        alerts = []
        if (seeds := self.table9.effort.seeds) < FULL.seeds:
            alerts.append(
                f"This is a quick run, with {seeds} of the {FULL.seeds} seeds and shorter time limits. Its "
                "medians and hit rates, and the verdicts that rest on them, are too rough to cite."
            )
        if self.failures:
            alerts.append(f"Runs that crashed, hung or gave an invalid schedule: {len(self.failures)}.")
        return alerts


def find(folder: Path, quick: bool, on_progress: Callable[[str, int, int], None]) -> PaperFindings:
    """The runs behind Tables 8 and 9 are kept in the folder, and reused if it has them."""
    of_table9 = table9(folder, quick=quick, on_progress=partial(on_progress, "Table 9"))
    of_table8 = run_trials(of_table9, folder / "campaign-table8", partial(on_progress, "Table 8"))
    default = FitnessVariant(of_table8, of_table9)
    variants = run_variants(
        default, folder / "campaign-fitness", partial(on_progress, "Other scalings of the fitness")
    )
    example, zg17 = published_instance("zg10"), published_instance("zg17")
    decodings = {rules: decoding(zg17.with_rules(rules.setup, rules.flow)) for rules in ALL_RULES}
    by_equations = decodings[Rules()]
    return PaperFindings(
        example=decoding(example),
        example_optimum=_optimum(example),
        decodings=decodings,
        optima={rules: _optimum(decoded.instance) for rules, decoded in decodings.items()},
        densest=decoding(with_every_arc(by_equations.instance, by_equations.printed)),
        fastest_optimum=_optimum(on_fastest_machines(zg17)),
        table8=of_table8,
        table9=of_table9,
        variants=variants,
    )


def _optimum(instance: Instance) -> Result:
    return certify(instance, time_limit=_CERTIFY_SECONDS)


def with_every_arc(instance: Instance, schedule: Schedule) -> Instance:
    """The instance in which each operation comes after all of its order that the schedule starts earlier."""
    start = {placement.operation: exact(placement.start) for placement in schedule}
    changed = {
        operation.id: dataclasses.replace(
            operation, after=[other.id for other in order.operations if start[other.id] < start[operation.id]]
        )
        for order in instance.orders
        for operation in order.operations
    }
    return _with_operations(instance, changed)


def on_fastest_machines(instance: Instance) -> Instance:
    """The instance that is left once Moon-Kim-Gen's rule has chosen, with every choice on a tie kept."""
    changed = {each.id: dataclasses.replace(each, unit_times=_fastest(each)) for each in instance.operations}
    return _with_operations(instance, changed)


def heaviest_forced_load(instance: Instance) -> tuple[str, Time]:
    """The machine that Moon-Kim-Gen's rule loads most, however ties fall, and that load."""
    loads: dict[str, Time] = defaultdict(int)
    for order in instance.orders:
        for fastest in map(_fastest, order.operations):
            if len(fastest) == 1:
                ((machine, unit_time),) = fastest.items()
                loads[machine] += order.lot_size * unit_time
    return max(loads.items(), key=lambda load: load[1])


def _fastest(operation: Operation) -> dict[str, Time]:
    times = {machine: exact(time) for machine, time in operation.unit_times.items()}
    return {machine: time for machine, time in times.items() if time == min(times.values())}


def _with_operations(instance: Instance, changed: Mapping[str, Operation]) -> Instance:
    orders = [
        dataclasses.replace(order, operations=[changed[operation.id] for operation in order.operations])
        for order in instance.orders
    ]
    return dataclasses.replace(instance, orders=orders)
