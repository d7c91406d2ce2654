"""The keys that commands print with --json. Programs read them, so keys may be added but none removed.

Those of the commands that are slow to run or to set up are pinned beside their other tests.
"""

import json
import re
import shlex

import pytest

import apsbench
from apsbench.reports.paper.table9_runs import CASES, Table9Budget
from tests.support.command import invoke
from tests.support.paths import DATA, ROOT

RESULT = (
    "instance method rules objective status value makespan lower_bound seconds seed parameters operations"
)
CERTIFICATE = f"{RESULT} format instance_hash versions cross_checks checked checked_bound rounded proof"
VERDICT = "file instance rules feasible makespan objective value objectives violations notes"
FEASIBLE = f"{VERDICT} machines orders late_orders"
RECORD = (
    "name orders operations plants machines rules instance_hash "
    "lower_bound upper_bound checked checked_bound optimal bound_by schedule_by"
)
TABLE9_ROW = (
    "instance stand_in setup flow orders operations plants machines published_mkg published_moga "
    "published_comparable generations population seeds mkg_best mkg_median mkg_load_best mkg_load_median "
    "moga_best moga_median hybrid_best hybrid_median moga_hit_rate best lower_bound optimal checked_bound "
    "checked"
)
WRITTEN = "instance rules output"
KEYS = {
    "solve zg10 --method moga --generations 1": f"{RESULT} evaluations generations convergence chromosome",
    "solve {data}/stored-dated.json --method dispatch": f"{RESULT} late_orders",
    "solve aps20-base --previous best.csv --iterations 10 --workers 1": f"{RESULT} changes",
    "certify zg10": CERTIFICATE,
    "verify zg10 {data}/zg10-as-printed.csv": f"{VERDICT} feasible_under",
    "verify zg17 {data}/stored-proof-zg17.json": f"{FEASIBLE} status lower_bound checked checked_bound",
    "bundle zg17 {data}/stored-proof-zg17.json --out referee": f"{WRITTEN} objective",
    "verify aps20-base best.csv": f"{FEASIBLE} best_known gap below_lower_bound",
    "freeze aps20-base best.csv --at 100 -o frozen.json": f"{WRITTEN} objective now fixed",
    "bench zg10 --methods dispatch --out runs": "campaign objective planned methods runs missing",
    "gantt aps20-base best.csv -o chart.svg": WRITTEN,
    "generate --orders 1 --operations 2 --plants 1 --machines 2 -o new.json": WRITTEN,
    "convert zg10 shop.json": WRITTEN,
    "info zg10": (
        "instance description orders operations machines plants arcs flexibility rules objective features "
        "instance_hash"
    ),
    "list": RECORD,
    "best zg10 -o zg10.csv": f"{RECORD} output",
}


@pytest.fixture(autouse=True)
def beside_a_schedule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    apsbench.save_schedule(apsbench.best("aps20-base"), "best.csv")


def printed(command):
    words = [word.format(data=DATA) for word in shlex.split(command)]
    return json.loads(invoke(*words, "--json").stdout.splitlines()[0])


@pytest.mark.parametrize("command", KEYS)
def test_the_keys_are_those_released(command):
    assert set(printed(command)) == set(KEYS[command].split())


def test_the_manual_names_every_key():
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert set(" ".join(KEYS.values()).split()) <= set(re.findall(r"`(\w+)`", manual))


def test_the_keys_within_a_result():
    result = printed("solve {data}/stored-dated.json --method dispatch")
    assert set(result["rules"]) == {"setup", "flow"}
    assert set(result["operations"][0]) == {"operation", "machine", "start", "end"}
    assert set(result["late_orders"][0]) == {"id", "end", "due_date", "tardiness", "weight"}


def test_the_keys_within_a_verdict():
    verdict = printed("verify aps20-base best.csv")
    assert (
        " ".join(verdict["objectives"]) == "makespan tardiness max-tardiness tardy-orders flow-time max-load"
    )
    assert set(verdict["machines"][0]) == {"id", "plant", "operations", "busy", "setup", "utilisation"}
    assert set(verdict["orders"][0]) == {"id", "end", "trips", "plant_changes", "due_date", "lateness"}
    assert set(verdict["best_known"]) == {"lower_bound", "upper_bound"}


def test_the_keys_of_a_violation():
    violations = printed("verify zg10 {data}/zg10-as-printed.csv")["violations"]
    assert {key for each in violations for key in each} == {"equation", "operations", "message", "by"}

    rows = [("cut", "saw", 0), ("mill", "Fräse", 22.75), ("=trim", "saw", 71), ("bake, slowly", "oven", 118)]
    apsbench.save_schedule(apsbench.Schedule(rows), "late.csv")
    (violation,) = printed("verify {data}/stored-dated.json late.csv")["violations"]
    assert set(violation) == {"equation", "rule", "operations", "message", "by"}
    assert (violation["equation"], violation["rule"], violation["by"]) == (None, "deadline", 1)


def test_the_keys_of_workers_and_routes():
    case = "{data}/cases/floor/workers-routes-21.json"
    assert {"workers", "routes"} <= printed(f"info {case}").keys()
    result = printed(f"solve {case} --method dispatch")
    assert "worker" in {key for row in result["operations"] for key in row}
    instance = apsbench.load(case.format(data=DATA))
    verdict = apsbench.check(instance, apsbench.solve(instance, "dispatch"))
    assert verdict.to_dict()["routes"] == result["routes"] != {}


def test_the_keys_of_a_calendar_shop():
    added = set(printed("info {data}/third-release/instance.json")) - set(KEYS["info zg10"].split())
    assert added == {"workers", "routes", "calendars", "origin", "time_unit"}


def test_the_keys_of_a_certificate_with_workers_and_routes():
    certificate = printed("certify {data}/third-release/instance.json --workers 1")
    assert set(certificate) == {*CERTIFICATE.split(), "routes", "late_orders"}
    assert set(certificate["operations"][0]) == {"operation", "machine", "start", "end", "worker"}


def test_the_keys_within_a_genetic_result():
    result = printed("solve zg10 --method moga --generations 1")
    assert set(result["generations"][0]) == {"best", "mean"}
    assert set(result["convergence"][0]) == {"evaluations", "value"}
    assert set(result["chromosome"]) == {"v1", "v2"}


def test_the_keys_of_table9(monkeypatch):
    monkeypatch.setattr("apsbench.reports.table9.QUICK", Table9Budget(1, 1, 0.05, 60))
    monkeypatch.setattr("apsbench.reports.table9.CASES", CASES[:1])
    table = printed("table9 --quick")
    assert set(table) == {"seeds", "hybrid_seeds", "hybrid_seconds", "certify_seconds", "rows"}
    assert set(table["rows"][0]) == set(TABLE9_ROW.split())
