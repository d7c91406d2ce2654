"""What programs of this field print or save around a schedule."""

import pytest

from apsbench.problem import InputError

from .test_ambiguity import judged

SHOP = "3 2\n0 3 1 4\n1 2 0 5\n0 1 1 2\n"
ROWS = [(0, 0, 0, 0, 3), (0, 1, 1, 3, 7), (1, 0, 1, 0, 2), (1, 1, 0, 4, 9), (2, 0, 0, 3, 4), (2, 1, 1, 7, 9)]
HEADER = "job,op,machine,start,end\n"


def lines(form="{},{},{},{},{}", rows=ROWS):
    return "".join(form.format(*row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        "Generation 99\n" + lines("Job {}, Operation {}, Machine {}, Start {}, End {}"),
        lines("Machine: M{2} | Job: J{0} | Start time: {3}.0 | End time: {4}.0"),
        lines("job={} op={} machine={} start={}"),
        "job,op,machine,st,et\n" + lines(),
        HEADER + lines() + ",Idle,1,2,3\n0,setup,1,2,3\n",
        HEADER + lines() + "0,2,-1,-1,-1\n-1,-1,-1,0,0\n",
    ],
)
def test_it_is_read(tmp_path, text):
    verdict, _ = judged(tmp_path, SHOP, text)
    assert (verdict.feasible, verdict.makespan) == (True, 9)
    assert not judged(tmp_path, SHOP.replace("0 3", "0 4"), text)[0]


@pytest.mark.parametrize(
    "text",
    [
        "M0: J0 -> J2 -> J1\nM1: J1 -> J0 -> J2\n",
        "M1: J1-1 J3-1 J2-2\nM2: J2-1 J1-2 J3-2\n",
        "M1: O11 O31 O22\nM2: O21 O12 O32\n",
        "0 4 3\n2 1 5\n",
        'machine,sequence\n0,"[0, 2, 1]"\n1,"[1, 0, 2]"\n',
        "9\n0 2 1\n1 0 2\n",
        "job,op,machine,end\n" + lines("{0},{1},{2},{4}"),
    ],
)
def test_it_is_timed(tmp_path, text):
    verdict, _ = judged(tmp_path, SHOP, text, sequence=True)
    assert (verdict.feasible, verdict.makespan) == (True, 9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + lines() * 3, "each operation 3 times, again from line 8"),
        (HEADER + lines(rows=[(*row[:4], row[4] - 1) for row in ROWS]), "the last period of work"),
        (HEADER + lines(rows=[(*row[:4], row[4] - row[3]) for row in ROWS]), "call that column 'duration'"),
        (HEADER + lines("{0},{1},{2},{4},{3}"), "swap the titles"),
        ("job,op,machine,end\n" + lines("{0},{1},{2},{4}"), "the order of its ends"),
        (lines("job={} op={} machine={} start={}") + "job=1 machine=1 start=4\n", "line 7: it names other"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        judged(tmp_path, SHOP, text)


def test_an_operation_left_on_machine_minus_one_is_missing(tmp_path):
    verdict, _ = judged(tmp_path, SHOP, HEADER + lines(rows=ROWS[:-1]) + "2,1,-1,-1,-1\n")
    assert [one.operations for one in verdict.violations] == [("J3-2",)]
