"""A second reading that fits as well, and gets another verdict, is a question or a note."""

import pytest

from apsbench.formats.schedules.loading import read_schedule
from apsbench.formats.schedules.options import ReadOptions
from apsbench.problem import InputError
from apsbench.verify import check

from ...support.layouts import load_content

# Two jobs of two operations, which take 5 on M1, 3 on M2 and 1 on M3.
ANYWHERE = "2 3\n" + "2 3 1 5 2 3 3 1 3 1 5 2 3 3 1\n" * 2


def judged(folder, shop, source, **options):
    instance = load_content(folder, shop)
    if isinstance(source, str):
        (folder / "plan").write_text(source)
        source = folder / "plan"
    read = read_schedule(source, instance, ReadOptions(**options))
    return check(instance, read.schedule), "\n".join(read.notes)


def test_an_idle_first_machine_is_a_question_even_beside_our_ids(tmp_path):
    rows = [("J1-1", "M1", 0), ("J1-2", "M1", 3), ("J2-1", "M2", 0), ("J2-2", "M2", 1)]
    with pytest.raises(InputError, match="--machines-from 0"):
        judged(tmp_path, ANYWHERE, rows)
    assert judged(tmp_path, ANYWHERE, rows, machines_from=0)[0].makespan == 6
    assert not judged(tmp_path, ANYWHERE, rows, machines_from=1)[0]


def test_ids_with_one_fault_are_infeasible_with_a_note(tmp_path):
    rows = [("J1-1", "M1", 0), ("J1-2", "M1", 4), ("J2-1", "M2", 0), ("J2-2", "M2", 3)]
    verdict, notes = judged(tmp_path, ANYWHERE, rows)
    assert not verdict and "it is feasible" in notes and "--machines-from 0" in notes


def test_feasible_ids_need_no_note(tmp_path):
    rows = [("J1-1", "M1", 0), ("J1-2", "M1", 5), ("J2-1", "M2", 0), ("J2-2", "M2", 3)]
    verdict, notes = judged(tmp_path, ANYWHERE, rows)
    assert (verdict.makespan, notes) == (10, "")


def test_one_machine_too_high_does_not_pass_as_a_count_from_1(tmp_path):
    plan = "job,op,machine,start\n{0},{0},1,0\n{0},{1},1,5\n{1},{0},2,0\n{1},{1},3,3\n"
    with pytest.raises(InputError, match="--machines-from"):
        judged(tmp_path, ANYWHERE, plan.format(0, 1))
    verdict, notes = judged(tmp_path, ANYWHERE, plan.format(1, 2))
    assert verdict and "it has one fault" in notes


def chains(jobs, steps):
    return f"{jobs} 1\n" + f"{steps}{' 1 1 1' * steps}\n" * jobs


def run_together(jobs, steps):
    labels = [f"O{job}{step}" for job in jobs for step in steps]
    return [(label, "M1", start) for start, label in enumerate(labels)]


def test_a_leading_zero_tells_labels_apart(tmp_path):
    assert judged(tmp_path, chains(3, 11), run_together(range(3), range(11)))[0].makespan == 33


def test_a_label_that_can_be_cut_in_two_ways_is_refused(tmp_path):
    with pytest.raises(InputError, match="'O111' does not tell where the job ends"):
        judged(tmp_path, chains(11, 11), run_together(range(1, 12), range(1, 12)))


def test_a_square_matrix_that_fits_both_ways_is_a_question_if_the_makespans_differ(tmp_path):
    verdict, notes = judged(tmp_path, "2 2\n0 1 1 1\n0 1 1 3\n", "0 10\n5 20\n")
    assert verdict.makespan == 23 and "turned, it is feasible too" in notes
    shop, starts = "3 3\n0 1 1 3 2 1\n1 1 0 2 2 1\n2 1 0 1 1 2\n", "0 20 30\n15 5 40\n25 35 8\n"
    with pytest.raises(InputError, match="--matrix job-machine or --matrix machine-job"):
        judged(tmp_path, shop, starts)
    assert judged(tmp_path, shop, starts, matrix="job-machine")[0].makespan == 41
    assert judged(tmp_path, shop, starts, matrix="machine-job")[0].makespan == 42
