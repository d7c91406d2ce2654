"""Exported models, read and solved by other programs: HiGHS's own readers, and OR-Tools' with SCIP."""

import re

import pytest
from ortools.linear_solver.python import model_builder
from scipy.optimize._highspy import _core as highs  # SciPy has no public reader of these files.

from apsbench.formats.instances.loading import load
from apsbench.models.mip import export
from apsbench.models.mip.export import export_model
from apsbench.problem import (
    ALL_RULES,
    OBJECTIVES,
    InputError,
    Instance,
    LimitError,
    Machine,
    Operation,
    Order,
)
from tests.models.instances import tempting_chain
from tests.support.paths import edge_cases
from tests.support.tiny import (
    brute_force,
    tiny_dated_instance,
    tiny_dated_optimum,
    tiny_instance,
    tiny_optimum,
)


def solved_by_highs(path):
    solver = highs._Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highs.HighsStatus.kOk
    solver.run()
    if solver.getModelStatus() == highs.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highs.HighsModelStatus.kOptimal
    return solver.getInfo().objective_function_value


def solved_by_scip(path):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path))
    status = solver.solve(model)
    if status == model_builder.SolveStatus.INFEASIBLE:
        return None
    assert status == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


READERS = pytest.mark.parametrize(
    ("name", "solved"), [("a.lp", solved_by_highs), ("a.mps", solved_by_highs), ("a.MPS", solved_by_scip)]
)


def near(optimum):
    return None if optimum is None else pytest.approx(float(optimum), rel=1e-6, abs=1e-4)


@READERS
def test_a_file_solves_to_the_brute_force_optimum(tmp_path, name, solved):
    for seed in range(12):
        rules = ALL_RULES[seed % 4]
        export_model(tiny_instance(seed, rules), tmp_path / name)
        assert solved(tmp_path / name) == near(tiny_optimum(seed, rules)), seed


@READERS
def test_the_edge_cases_keep_their_optima_in_the_users_unit(tmp_path, name, solved):
    for path, rules, optimum in edge_cases():
        export_model(load(path, setup=rules.setup, flow=rules.flow), tmp_path / name)
        assert solved(tmp_path / name) == near(optimum), (path.name, rules)


def shop_named(operations, machines):
    times = [{machines[0]: 2 + n, machines[1]: 5 - n} for n in range(len(operations))]
    orders = [Order(f"K{n}", [Operation(name, times[n])]) for n, name in enumerate(operations)]
    return Instance([Machine(name) for name in machines], orders, name="x\nEND")


@READERS
@pytest.mark.parametrize(
    ("operations", "machines"),
    [
        (["a >= 9\nEnd", "* \\ 'MARKER'", "1e5"], ["RHS", "+ 3 x:"]),
        (["a b", "a-b", "A_b"], ["旋盤", "铣床"]),
        (["x" * 300, "y", "z"], ["m", "M"]),
    ],
)
def test_no_id_becomes_syntax_or_merges_with_another(tmp_path, name, solved, operations, machines):
    instance = shop_named(operations, machines)
    export_model(instance, tmp_path / name)
    assert solved(tmp_path / name) == near(brute_force(instance))
    assert max(map(len, (tmp_path / name).read_text("ascii").splitlines())) < 255


def test_names_show_the_ids_and_the_equations(tmp_path):
    export_model(load("zg17"), tmp_path / "a.lp")
    text = (tmp_path / "a.lp").read_text()
    assert set(text.split()) >= {"s_o11", "x_o11_M4"}
    assert set(re.findall(r"^ eq(\d+)", text, re.MULTILINE)) == set(map(str, range(1, 11)))
    rows = re.findall(r"^ (\S+):", text, re.MULTILINE)
    assert len(rows) == len(set(rows))


def test_refusals_write_nothing(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"\.mps or \.lp"):
        export_model(load("zg10"), tmp_path / "a.txt")
    monkeypatch.setattr(export, "MOST_TERMS", 10)
    with pytest.raises(LimitError, match="hybrid"):
        export_model(load("zg10"), tmp_path / "a.lp")
    assert not list(tmp_path.iterdir())


@READERS
def test_an_operation_without_time_cannot_slip_before_its_predecessor(tmp_path, name, solved):
    export_model(tempting_chain(), tmp_path / name)
    assert solved(tmp_path / name) == near(brute_force(tempting_chain()))


@READERS
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_dated_file_solves_to_the_brute_force_optimum(tmp_path, name, solved, objective):
    for seed in range(4):
        case = seed, ALL_RULES[seed], objective
        export_model(tiny_dated_instance(*case), tmp_path / name)
        assert solved(tmp_path / name) == near(tiny_dated_optimum(*case)), seed


@READERS
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_decimal_dates_and_weights_stay_in_the_users_units(tmp_path, name, solved, objective):
    orders = [
        Order("K", [Operation("a", {"M": 1.25})], release_date=0.5, due_date=1.625, weight=0.3),
        Order("L", [Operation("b", {"M": 0.75})], due_date=0.5, deadline=7.5, weight=2.25),
    ]
    instance = Instance([Machine("M", breaks=[(1.5, 2.1)])], orders, now=0.1, objective=objective)
    export_model(instance, tmp_path / name)
    assert solved(tmp_path / name) == near(brute_force(instance))
