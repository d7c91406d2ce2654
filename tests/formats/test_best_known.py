import random
import warnings
from decimal import Decimal

import openpyxl
import pytest

from apsbench.formats.best_known import BestKnown, find_best_known, load_best_known
from apsbench.problem import InputError, InputWarning
from tests.support.mutation import mutated

pytestmark = pytest.mark.filterwarnings("error::apsbench.problem.InputWarning")

EXPECTED = {"one": (40, 40), "two": (Decimal("189.5"), 2193), "three": (None, 940)}
CSV = "instance,lower_bound,upper_bound\none,40,40\ntwo,189.5,2193\nthree,,940\n"
JSON = """[{"instance": "one", "lower_bound": 40, "upper_bound": 40, "lb_data": [{"value": 1}]},
{"instance": "two", "lower_bound": 189.5, "upper_bound": 2193},
{"instance": "three", "lower_bound": null, "upper_bound": 940}]"""


def read(folder, content):
    path = folder / "best"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_best_known(path)


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        JSON,
        CSV + "Total,229.5,3173\n",
        f"```json\n// exported\n{JSON}\n```",
        f"Лучшие\n{CSV}".encode("cp1251"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "\ufeffResults\n\nName ; UB;LB\n one ;40,0;40\n;;\ntwo;2.193;189,5\nthree;940;n/a\nA note\n",
        ',Instance,Lower bound,Best known\n0,one,40.0,40\n1,two,189.5,"2,193"\n2,three,NaN,940\n',
        "name,optimum,lb,ub\none,40,,\ntwo,,189.5,2193\nthree,,-,940\n",
        '{"one": {"optimum": 40}, "two": {"lb": 189.5, "ub": 2193}, "three": {"ub": 940}}',
        "inst.id,inst.opt.bound.lower,inst.bks.time,inst.bks\none,40,1,40\ntwo,189.5,2,2193\nthree,,3,940\n",
        "name,lb.value,lb.solver,ub.value\none,40,a,40\ntwo,189.5,b,2193\nthree,,,940\n",
        '[{"instance": "one", "lb": {"value": 40, "solver": "a"}, "ub": {"value": 40}},'
        '{"instance": "two", "lb": 189.5, "ub": {"value": 2193}},'
        '{"instance": "three", "lb": {"value": null}, "ub": 940}]',
        '[{"name": "one", "optimum": 40}, {"name": "three", "bounds": {"upper": 940}},'
        '{"name": "two", "optimum": null, "bounds": {"upper": 2193, "lower": 189.5}}]',
    ],
)
def test_every_form_gives_the_same_values(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["instance", "lb", "ub"], ["one", 40, 40], ["two", 189.5, 2193], ["three", None, 940]):
        book.active.append(row)
    book.save(tmp_path / "best.xlsx")
    assert load_best_known(tmp_path / "best.xlsx") == EXPECTED


@pytest.mark.parametrize("content", ['instance,ub\na,"2,505"\n', "instance;ub\na;2.505\n"])
def test_a_separator_that_could_be_either_is_pointed_out(tmp_path, content):
    with pytest.warns(InputWarning, match="line 2: .* read as 2505; if it means 2.505"):
        assert read(tmp_path, content) == {"a": (None, 2505)}


def test_a_plain_mapping_gives_upper_bounds(tmp_path):
    assert read(tmp_path, '{"a": 7, "b": 8.5}') == {"a": (None, 7), "b": (None, 8.5)}


def test_three_decimal_places_are_ordinary(tmp_path):
    assert read(tmp_path, "instance,ub\na,2.505\n") == {"a": (None, Decimal("2.505"))}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("[]", "no instance has a value"),
        ("[1]", "expected a list of objects"),
        ("operation,machine\na,b\n", "line 1: .*instance"),
        ("instance,size\na,4\n", "no column is named lower_bound"),
        (CSV + "four,9,8\n", "line 5: the lower_bound 9 is above the upper_bound 8"),
        (CSV + "four,-1,8\n", "line 5: the lower_bound is negative"),
        (CSV + "four,1,many\n", "line 5: the upper_bound 'many' is not a finite number"),
        (CSV + "one,40,41\n", "line 5: 'one' is listed again"),
        (CSV + ",1,2\n", "line 5: the instance has no name"),
    ],
)
def test_faults_name_their_place(tmp_path, content, message):
    with pytest.raises(InputError, match=f"best: .*{message}"):
        read(tmp_path, content)


def test_lookup_forgives_case_and_suffix_but_does_not_guess():
    known = {"Mk01.fjs": BestKnown(1, 1), "la": BestKnown(2, 2), "LA": BestKnown(3, 3)}
    names = ("mk01", "LA", "La", "mk010")
    assert [find_best_known(known, name) for name in names] == [(1, 1), (3, 3), None, None]


@pytest.mark.parametrize("sample", [CSV, JSON], ids=["csv", "json"])
def test_mutated_files_load_or_are_refused(tmp_path, sample):
    generator = random.Random(1)
    warnings.simplefilter("ignore", InputWarning)
    loaded = 0
    for _ in range(500):
        try:
            values = read(tmp_path, mutated(sample.encode(), generator))
        except InputError:
            continue
        assert all(low <= high for low, high in values.values() if None not in (low, high))
        loaded += 1
    assert 0 < loaded < 500


def test_a_column_of_flags_says_which_upper_bounds_are_optimal(tmp_path):
    path = tmp_path / "known.csv"
    path.write_text("instance,ub,opt\nmk01,40,1\nmk10,193,0\n")
    assert load_best_known(path) == {"mk01": (40, 40), "mk10": (None, 193)}
