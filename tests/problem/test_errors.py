import pytest

from apsbench.problem.errors import did_you_mean

KNOWN = ["orders", "machines", "due_date", "description", "M1", "M2", "J1-1", "saw", "lot_size"]


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("ordres", "orders"),
        ("Machine", "machines"),
        ("due", "due_date"),
        ("LotSize", "lot_size"),
        ("swa", "saw"),
    ],
)
def test_a_slip_gets_a_hint(name, meant):
    assert did_you_mean(name, KNOWN) == f"; did you mean {meant!r}?"


@pytest.mark.parametrize("name", ["remarks", "duration", "M3", "M", "J1-2", "release_date", ""])
def test_another_word_or_number_gets_none(name):
    assert did_you_mean(name, KNOWN) == ""
