"""What the first release was asked to store, in calls that every release takes.

The files in tests/data/first-release come from running this module with the first release installed, in an
empty folder. Never write them again with a later one: users hold files like these.
"""

import dataclasses
import json
import pickle
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import pandas as pd

import apsbench
from apsbench import Instance, Machine, Operation, Order, Rules, Schedule, Transport

SOLVER = """def solve(instance, seed):
    return [("a", "saw", seed), ("b", "mill", seed + 2), ("c", "saw", seed + 2)]
"""
PROGRAM = """echo operation,machine,start a,saw,0 b,mill,$((2 + $3)) c,saw,2 | tr ' ' '\\n' > "$2"\n"""
SEEDED = {
    "dispatch": {},
    "moga": {"generations": 8, "population": 20},
    "mkg": {"generations": 8, "population": 20},
    "mkg-load": {"generations": 8, "population": 20},
}
ALL_RULES = [(setup, flow) for setup in ("anticipatory", "attached") for flow in ("parallel", "serial")]


def built():
    """An object of each class that users build themselves, with no field at its default."""
    machine = Machine("mill", plant="north", capacity=500, setups={"steel": {"brass": 1}})
    cut = Operation("cut", {"saw": 2, "mill": 3}, family="steel")
    trim = Operation("trim", {"mill": 1.5}, after=["cut"], family="brass", unit_load_from={"cut": 5})
    bake = Operation("bake", {"oven": 3}, after=["trim"])
    order = Order("gears", [cut, trim, bake], lot_size=30, unit_load=10, due_date=200)
    transport = Transport(between_plants=50, times={"saw": {"mill": 0.25}})
    rules = Rules("attached", "serial")
    machines = [Machine("saw", plant="north"), machine, Machine("oven", plant="south")]
    setups = {"steel": {"bake": 7}}
    rows = [("cut", "saw", 0, 60), ("trim", "mill", 22.75), ("bake", "oven", 117.75, 207.75)]
    return {
        "Machine": machine,
        "Operation": trim,
        "Order": order,
        "Transport": transport,
        "Rules": rules,
        "Instance": Instance(
            machines, [order], transport=transport, setups=setups, rules=rules, name="shop", description="All"
        ),
        "Placement": apsbench.Placement("cut", "saw", 0, 60),
        "Schedule": Schedule(rows, makespan=207.75, rules=rules),
        "Progress": apsbench.Progress(0.5, 12, 9),
        "BestKnown": apsbench.BestKnown(4, Decimal("5.5")),
        "Program": apsbench.Program("sh own.sh {instance} {schedule} {seed}"),
    }


def small():
    """Its least makespan is 5."""
    first = Order("A", [Operation("a", {"saw": 2}), Operation("b", {"mill": 3}, after=["a"])], due_date=9)
    second = Order("B", [Operation("c", {"saw": 1, "mill": 4})], due_date=1)
    return Instance([Machine("saw"), Machine("mill")], [first, second], name="small")


def bench_here(**options):
    """A campaign with every kind of method, in the current folder."""
    Path("own.py").write_text(SOLVER)
    Path("own.sh").write_text(PROGRAM)
    methods = {"dispatch": "dispatch", "moga": "moga", "function": "own:solve", "program": built()["Program"]}
    known = {"small": apsbench.BestKnown(4, 5)}
    settings = {"seeds": 2, "time_limit": 30, "generations": 2, "jobs": 1, "best_known": known}
    return apsbench.bench(small(), methods, out="campaign", **settings | options)


def seeded_schedules(method, **settings):
    instances = {"+".join(rules): apsbench.load("zg17").with_rules(*rules) for rules in ALL_RULES}
    results = {name: apsbench.solve(each, method, seed=7, **settings) for name, each in instances.items()}
    return {name: " ".join(f"{o}:{m}:{s}" for o, m, s, _ in each.schedule) for name, each in results.items()}


def described(value):
    """All that can be read from an object, as JSON values."""
    if isinstance(value, pd.DataFrame):
        return {column: list(map(str, value[column])) for column in value}
    if isinstance(value, Mapping):
        return {str(key): described(each) for key, each in value.items()}
    if isinstance(value, BaseException):
        return {"class": type(value).__name__, "args": described(value.args), **described(vars(value))}
    if type(value).__module__.startswith("apsbench"):
        fields = (
            [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        names = sorted(name for name in {*fields, *dir(value)} if not name.startswith("_"))
        found = {name: each for name in names if not callable(each := getattr(value, name))}
        if hasattr(value, "to_dict"):
            found["to_dict()"] = value.to_dict()
        return {"class": type(value).__name__, **described(found)}
    return [described(each) for each in value] if isinstance(value, list | tuple) else str(value)


def _answers():
    instance, schedule = built()["Instance"], built()["Schedule"]
    result = apsbench.solve(instance, "moga", generations=2, population=4)
    certificate = apsbench.certify(apsbench.load("zg17"), workers=1, cross_check=True)
    refusal = apsbench.check(instance, Schedule([("cut", "saw", 0), ("trim", "mill", 1)], rules=Rules()))
    campaign = bench_here()
    errors = ("ApsbenchError", "InputError", "InputWarning", "LimitError", "SolverError")
    return {
        "Result": result,
        "Interrupted": apsbench.Interrupted(result),
        "Certificate": certificate,
        "CrossCheck": certificate.cross_checks[0],
        "Verdict": apsbench.check(instance, schedule),
        "Verdict-infeasible": refusal,
        "Violation": refusal.violations[-1],
        "Campaign": campaign,
        "Run": campaign.runs[0],
        "Report": apsbench.report(campaign),
        **{name: getattr(apsbench, name)("the cause") for name in errors},
    }


def write_pickles(objects):
    """Each object's pickle, and in seen.json all that could be read from it."""
    # Reading an object fills its caches, which are then pickled with it.
    unread = {name: pickle.dumps(each) for name, each in objects.items()}
    seen = {name: described(each) for name, each in objects.items()}
    Path("pickles").mkdir()
    for name, each in objects.items():
        Path("pickles", f"{name}.pickle").write_bytes(unread[name])
        if (read := pickle.dumps(each)) != unread[name] and name.startswith(("Verdict", "Campaign")):
            Path("pickles", f"{name}.read.pickle").write_bytes(read)
    lines = [f"{json.dumps(name)}: {json.dumps(each)}" for name, each in seen.items()]
    Path("seen.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _write():
    objects = built() | _answers()
    write_pickles(objects)
    objects["Certificate"].save("certificate.json")
    schedules = {method: seeded_schedules(method, **settings) for method, settings in SEEDED.items()}
    Path("seeded.json").write_text(json.dumps(schedules, indent=1) + "\n")


if __name__ == "__main__":
    _write()
