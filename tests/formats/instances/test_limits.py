"""Each limit is tried in a process whose memory and processor time are capped."""

import pytest

from apsbench.problem import LimitError
from apsbench.problem.limits import check_size
from tests.formats.capped import load_capped, needs_caps

pytestmark = needs_caps


def document(machines=1, operations=1, time=1):
    listed = ",".join(f'{{"id":"M{n}"}}' for n in range(machines))
    members = ",".join(f'{{"id":"o{n}","unit_times":{{"M0":{time}}}}}' for n in range(operations))
    order = f'{{"id":"K","operations":[{members}]}}'
    return f'{{"format":"apsbench-instance/1","machines":[{listed}],"orders":[{order}]}}'


def fjsplib(operation, machine):
    return f'{{"operations":[{{"operation":{operation},"machine":{machine},"duration":1}}],"precedences":[]}}'


OPERATIONS, MACHINES = "operations are past the limit of 200,000", "machines are past the limit of 5,000"
CASES = {
    "jobs claimed": (lambda: "1000000000000 5 1\n1 1 1 5\n", OPERATIONS),
    "steps claimed": (lambda: "1 5\n1000000000000 1 1 5\n", OPERATIONS),
    "machines claimed": (lambda: "1 1000000000000\n1 1 1 5\n", MACHINES),
    "machines claimed beside a flexibility": (lambda: "1 5001 1\n1 1 1 5\n", MACHINES),
    "job shop claimed": (lambda: "100000 3\n0 5 1 5 2 5\n", OPERATIONS),
    "graph operations claimed": (lambda: "1000000000000 1 2\n0 1\n", OPERATIONS),
    "graph machines claimed": (lambda: "2 1 1000000000000\n0 1\n1 0 5\n1 0 5\n", MACHINES),
    "operation numbered": (lambda: fjsplib(10**12, 0), OPERATIONS),
    "machine numbered": (lambda: fjsplib(0, 10**12), MACHINES),
    "operations listed": (lambda: document(operations=200_001), OPERATIONS),
    "machines listed": (lambda: document(machines=5_001), MACHINES),
    "a million machines listed": (lambda: document(machines=10**6), "5,000 machines"),
    "columns of a table": (
        lambda: f"order,operation,{','.join(f'M{n}' for n in range(5001))}\nK,a,1\n",
        MACHINES,
    ),
    "nesting": (lambda: "[" * 10**7, "limit of 32"),
    "one time": (lambda: document(time="1e300"), "2^53"),
    "one time in text": (lambda: f"1 1 1\n1 1 1 {2**53}\n", "2^53"),
    "the scaled horizon": (lambda: document(operations=10, time="1000000000.000001"), "2^53"),
    "just within": (lambda: document(machines=5_000, operations=20_000), "20000 operations, 5000 machines"),
}


@pytest.mark.parametrize("case", CASES)
def test_limits_are_named(tmp_path, case):
    content, expected = CASES[case]
    (tmp_path / "shop").write_text(content())
    assert expected in load_capped(tmp_path / "shop")


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "shop").open("wb") as file:
        file.truncate(2**31)
    assert "limit of 256 MB" in load_capped(tmp_path / "shop")


def test_an_endless_stream_is_cut_off():
    assert "limit of 256 MB" in load_capped("/dev/zero")


def test_the_limits_themselves_are_allowed():
    check_size(operations=200_000, machines=5_000)
    with pytest.raises(LimitError):
        check_size(operations=200_001)
