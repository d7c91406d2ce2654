"""What release 1.2 was asked to store, in calls that every later release takes.

The files in tests/data/third-release come from running this module with release 1.2 installed, in an empty
folder. Never write them again with a later one: users hold files like these.
"""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import apsbench
from apsbench import Calendar, Operation, Schedule, Shift, Worker
from tests.api import first_release, second_release
from tests.api.first_release import write_pickles

SOLVER = """def solve(instance, decoder, seed, first=0):
    decoder.evaluate([first, 1, 2, 3], [0, 0, 0, 0], routes=[0, seed])
"""


def built():
    """An object of each class that users build themselves and that is new or has new fields."""
    second = second_release.built()
    shift = Shift(("Mon", "Tue"), "06:00", "14:00")
    calendar = Calendar([shift], holidays=["2027-03-23"])
    worker = Worker("Ada", ["saw"])
    saw, mill, oven = second["Instance"].machines
    oven = replace(oven, calendar="days", on_break="continue")
    cut, trim, bake = second["Order"].operations
    cut = replace(cut, worker_times={"saw": {"Ada": 2}}, fixed_worker="Ada")
    bake = replace(bake, unit_times={"oven": 90}, per_lot=True)
    order = replace(
        second["Order"],
        operations=[cut, trim, bake, Operation("dry", {"oven": 20}, after=["trim"])],
        routes={"baked": ["bake"], "dried": ["dry"]},
        labels={"customer": "Dyno"},
    )
    instance = replace(
        second["Instance"],
        machines=[saw, mill, oven],
        orders=[order],
        workers=[worker],
        origin="2027-03-22T06:00",
        time_unit="minutes",
        calendars={"days": calendar},
    )
    return {
        "Shift": shift,
        "Calendar": calendar,
        "Worker": worker,
        "Machine": oven,
        "Operation": cut,
        "Order": order,
        "Instance": instance,
        "Schedule": replace(second["Schedule"], workers={"cut": "Ada"}),
    }


def small():
    """Its least makespan is 5, on the route `sawn`. On the other, `d` after `b` ends at 7."""
    first, second = first_release.small().orders
    operations = [*second.operations, Operation("d", {"mill": 2})]
    second = replace(second, operations=operations, routes={"sawn": ["c"], "milled": ["d"]})
    return replace(first_release.small(), orders=[first, second], workers=[Worker("Ada", ["saw"])])


def bench_here():
    """A campaign with workers, routes, a decoder and a method's own settings, in the current folder."""
    Path("decoding.py").write_text(SOLVER)
    methods = ["dispatch", "function=decoding:solve(first=-1)"]
    return apsbench.bench(small(), methods, out="campaign", seeds=2, time_limit=30, evaluations=9, jobs=1)


def certified():
    """The instances whose certificates are stored: one proved by learnt clauses, and one with no proof."""
    return {"tardiness": second_release.small(), "routes": small()}


def _answers():
    instance, schedule = built()["Instance"], built()["Schedule"]
    previous = Schedule([("a", "saw", 0), ("c", "mill", 0), ("b", "mill", 4)], workers={"a": "Ada"})
    campaign = bench_here()
    return {
        "Result": apsbench.solve(instance, "dispatch"),
        "Result-genetic": apsbench.solve(first_release.small(), "moga", generations=2, population=4),
        "Result-replanned": apsbench.solve(small(), previous=previous, workers=1, iterations=1000),
        "Certificate": apsbench.certify(small(), workers=1),
        "Verdict": apsbench.check(instance, schedule),
        "BudgetExhausted": apsbench.BudgetExhausted("the cause"),
        "Campaign": campaign,
        "Run": campaign.runs[-1],
        "Report": apsbench.report(campaign),
    }


def _write():
    from apsbench.problem.fingerprint import fingerprint

    objects = built() | _answers()
    write_pickles(objects)
    for suffix in ("json", "xlsx"):
        apsbench.save_instance(objects["Instance"], f"instance.{suffix}")
    for suffix in ("json", "csv", "xlsx"):
        apsbench.save_schedule(objects["Schedule"], f"schedule.{suffix}", objects["Instance"])
    objects["Certificate"].save("certificate-routes.json")
    apsbench.certify(certified()["tardiness"], workers=1, proof=True).save("certificate-tardiness.json")
    Path("decoder.pickle").write_bytes(pickle.dumps(apsbench.Decoder(small())))
    hashes = {"built": fingerprint(objects["Instance"]), "small": fingerprint(small())}
    Path("fingerprints.json").write_text(json.dumps(hashes, indent=1) + "\n")


if __name__ == "__main__":
    _write()
