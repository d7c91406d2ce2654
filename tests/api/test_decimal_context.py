"""No answer depends on the caller's `decimal` context, or on the default that new threads start from."""

import decimal
import inspect
import os
import pickle
import subprocess
import sys
from contextlib import contextmanager
from decimal import Decimal

import pytest

import apsbench as aps

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.InputWarning")

# Nothing here hands them a time to calculate with.
WITHOUT_TIMES = {"download", "list_sets"}
CLOCKED = {"seconds", "trace", "parameters", "hardware", "time_to_best", "to_dict", "overran"}


@contextmanager
def hostile():
    """Two digits, rounded up, and an exception for every digit lost and every float met."""
    context = decimal.Context(2, decimal.ROUND_UP, -2, 2, 0, 1, traps=list(decimal.getcontext().traps))
    default, before = decimal.DefaultContext, decimal.DefaultContext.copy()
    settings = ("prec", "rounding", "Emin", "Emax", "traps")
    try:
        with decimal.localcontext(context):
            for name in settings:
                setattr(default, name, getattr(context, name))
            yield
    finally:
        for name in settings:
            setattr(default, name, getattr(before, name))


def members(answer):
    """Every public attribute and `to_dict`. Those that hold seconds are only evaluated."""
    found = {name: getattr(answer, name) for name in dir(answer) if not name.startswith("_")}
    repr(answer), found.get("to_dict", dict)()
    return {name: value for name, value in found.items() if name not in CLOCKED and not callable(value)}


def answers(folder):
    """What each public function gives."""
    folder.mkdir()
    cut = aps.Operation("cut", {"M": 1234.567891, "N": 2000 / 3})
    bake = aps.Operation("bake", {"M": Decimal("7654.321")}, after=["cut"])
    orders = [
        aps.Order("K", [cut, bake], lot_size=7, unit_load=2, due_date=1000.25, weight=1.125),
        aps.Order("L", [aps.Operation("drill", {"M": 333.125, "N": 44444.5})], due_date=99999.5),
    ]
    plain = aps.Instance([aps.Machine("M", capacity=99999.75), aps.Machine("N")], orders, name="shop")
    given = {"generate": aps.generate(orders=2, operations=4, plants=1, machines=2, due_dates=0.75)}
    result = aps.solve(plain, "dispatch")
    frozen = given["freeze"] = aps.freeze(plain.with_objective("tardiness"), result, 100.125)
    methods = [(plain, "moga", {"generations": 1}), (frozen, "hybrid", {"iterations": 50, "workers": 2})]
    methods += [(frozen, "cpsat", {"workers": 1})]
    given["solve"] = (
        [members(aps.solve(each, name, **more))["value"] for each, name, more in methods],
        members(result),
    )
    shifted = aps.Schedule([(name, on, float(start) / 3) for name, on, start, _ in result.schedule])
    verdicts = [aps.check(frozen, schedule) for schedule in (result, shifted)]
    given["check"] = [(members(verdict), verdict.to_dict()) for verdict in verdicts]
    given["to_frame"] = aps.to_frame(frozen, result).to_json()
    given["gantt"] = aps.gantt(frozen, result).axes[0].get_xlim()

    for suffix in (".json", ".xlsx"):
        given["save_instance"] = aps.save_instance(frozen, folder / f"shop{suffix}")
        given["save_schedule"] = aps.save_schedule(result.schedule, folder / f"plan{suffix}")
        assert aps.load(folder / f"shop{suffix}").orders == frozen.orders
        assert aps.load_schedule(folder / f"plan{suffix}", plain).operations == result.schedule.operations
    given["load"], given["load_all"] = (
        members(aps.load(folder / "shop.json")),
        aps.load_all(folder / "shop.json"),
    )
    given["load_schedule"] = aps.load_schedule(folder / "plan.json", plain)
    given["certify"] = (certificate := aps.certify(plain, workers=1)).lower_bound
    certificate.save(folder / "certificate.json")
    given["load_certificate"] = members(aps.load_certificate(folder / "certificate.json"))["gap"]
    judgement = aps.check_certificate(plain, certificate)
    given["check_certificate"] = judgement.verdict, judgement.gap, judgement.checked, judgement.to_dict()
    written = aps.bundle(aps.load("zg17"), aps.best_certificate("zg17"), folder / "bundle")
    given["bundle"] = (written / "certificate.json").read_text()
    given["best_certificate"] = aps.best_certificate("zg17").gap
    given["best"], given["list_instances"] = aps.best("zg17"), list(map(members, aps.list_instances()))

    (folder / "best.csv").write_text("instance,lower_bound,upper_bound\nshop,1234.125,54321.125\n")
    given["load_best_known"] = aps.load_best_known(folder / "best.csv")
    campaign = aps.bench(
        [plain], ["dispatch"], seeds=2, jobs=1, out=folder / "runs", best_known=folder / "best.csv"
    )
    given["bench"] = [members(run) for run in campaign.runs]
    given["load_campaign"] = members(aps.load_campaign(folder / "runs"))["best_known"]
    report = aps.report(campaign)
    members(report)
    given["report"] = report.summary.filter(regex="^best|mean|gap").to_json()
    return given


def test_every_public_function_gives_the_same_answer(tmp_path):
    with hostile():
        given = answers(tmp_path / "hostile")
    assert given == answers(tmp_path / "default")
    assert {*given, *WITHOUT_TIMES} == {
        name for name in aps.__all__ if inspect.isfunction(getattr(aps, name))
    }


def test_a_callback_runs_in_the_context_of_its_caller_and_functions_still_pickle():
    digits = set()

    def note_and_stop(progress):
        digits.add(decimal.getcontext().prec)
        raise KeyboardInterrupt

    with decimal.localcontext(prec=6), pytest.raises(aps.Interrupted):
        aps.solve(aps.load("standin124"), "moga", time_limit=600, on_progress=note_and_stop)
    assert digits == {6}
    assert pickle.loads(pickle.dumps(aps.solve)) is aps.solve


def test_without_the_compiler_solving_gets_a_message():
    command = [sys.executable, "-m", "apsbench", "solve", "zg10"]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr[:32]) == (2, "error: NUMBA_DISABLE_JIT is set,")
