"""Each exact model on its own: with no start and no bound, it alone finds a schedule and proves it."""

import csv
from decimal import Decimal

from apsbench.engine.plan import to_schedule
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.models.cp import method as cpsat
from apsbench.models.cp.closing import destructive_lower_bounding
from apsbench.models.mip import method as milp
from apsbench.problem import OBJECTIVES, Budget
from apsbench.problem.times import from_ticks
from apsbench.verify import check
from tests.support.paths import DATA


def tightened(shop, search):
    cpsat.run_cpsat(shop, search, workers=1, seconds=search.remaining)


def plain(shop, search):
    cpsat.run_cpsat(shop, search, workers=1, seconds=search.remaining, plain=True)


def for_proofs(shop, search):
    cpsat.run_cpsat(shop, search, workers=1, seconds=search.remaining, improve_only=True)


def from_below(shop, search):
    cpsat.secure_a_plan(shop, search)
    destructive_lower_bounding(shop, search)


MODELS = [tightened, for_proofs, from_below, plain, milp.solve]


def outcome(model, instance, seconds=300):
    """The value of the model's verified schedule or None, and its bound or None for "infeasible"."""
    shop = build_shop(instance)
    search = Search(Budget(time_limit=seconds), shop.value_scale)
    model(shop, search)
    bound = None if search.infeasible else from_ticks(search.bound, shop.value_scale)
    if search.best is None:
        return None, bound
    verdict = check(instance, to_schedule(instance, shop, search.best), tolerance=0)
    assert verdict.feasible
    return verdict.objectives[instance.objective], bound


def proved_optimum(model, instance):
    value, bound = outcome(model, instance)
    assert value == bound
    return value


def dated_cases():
    """(instance, optimum or None) for each dated case, rule set and objective, all by enumeration."""
    folder = DATA / "cases" / "dated"
    with (folder / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            instance = load(folder / f"{row['case']}.json", setup=row["setup"], flow=row["flow"])
            for name in OBJECTIVES:
                yield instance.with_objective(name), None if row[name] == "infeasible" else Decimal(row[name])
