from pathlib import Path

import pytest

from apsbench.problem import Result, Rules
from apsbench.reports.paper.claims import OBSERVED, Claim, is_optimum, judged, over_variants
from apsbench.reports.paper.findings import heaviest_forced_load, on_fastest_machines, with_every_arc
from apsbench.reports.paper.reproduction import Reproduction
from tests.support.charts import table_7


@pytest.mark.parametrize(
    ("parts", "proved", "observed"),
    [
        ([True, True], "holds", "reproduced"),
        ([True, False, None], "holds in part", "reproduced in part"),
        ([False, None], "does not hold", "not reproduced"),
        ([True, None], "not settled", "not settled"),
        ([], "not settled", "not settled"),
    ],
)
def test_a_verdict_claims_no_more_than_its_parts(parts, proved, observed):
    assert (judged(parts), judged(parts, OBSERVED)) == (proved, observed)


@pytest.mark.parametrize(
    ("status", "found", "answer"),
    [("optimal", 100, True), ("feasible", 100, None), ("feasible", 99, False), ("unknown", None, None)],
)
def test_only_a_proof_makes_an_optimum(status, found, answer):
    fields = {"instance": "i", "method": "m", "rules": Rules(), "seconds": 0, "seed": 0, "schedule": None}
    assert is_optimum(100, Result(status=status, makespan=found, lower_bound=None, **fields)) is answer


def test_a_verdict_that_changes_with_the_fitness_depends_on_the_reading():
    def verdicts(*words):
        names = ("inverse", "window", "rank", "excess")
        return over_variants({n: Claim("", "", n, word) for n, word in zip(names, words, strict=True)})

    assert verdicts(*["not reproduced"] * 4).verdict == "not reproduced"
    mixed = verdicts("not reproduced", "not reproduced", "reproduced", "reproduced")
    assert mixed.verdict == "depends on the reading"
    assert "not reproduced under inverse, window; reproduced under rank, excess" in mixed.computed


def test_every_arc_follows_the_sequences_of_table_7():
    after = {operation.id: set(operation.after) for operation in with_every_arc(*table_7()).operations}
    assert [after[name] for name in ("o22", "o21", "o23")] == [set(), {"o22"}, {"o21", "o22"}]
    assert after["o32"] == {"o31", "o33"}


def test_the_fastest_machines_are_those_of_table_5_and_ties_stay_open():
    instance, _ = table_7()
    kept = {operation.id: set(operation.unit_times) for operation in on_fastest_machines(instance).operations}
    assert (kept["o11"], kept["o23"], kept["o41"]) == ({"M4"}, {"M1", "M6"}, {"M3", "M4"})
    assert heaviest_forced_load(instance) == ("M4", 40 * 5 + 40 * 6 + 70 * 8 + 30 * 4 + 30 * 3)


def test_the_terminal_shows_each_verdict_and_then_the_alerts():
    shown = Reproduction(Path(), [Claim("Table 7", "It is so.", "17 of 17.", "holds")], ["Quick."], [])
    assert str(shown) == "Table 7: It is so.\nHOLDS. 17 of 17.\n\nNote: Quick."
