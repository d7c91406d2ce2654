"""Users' programs and functions, and the examples of both."""

import pickle
import shlex
import subprocess
import sys

import pytest

from apsbench.campaigns.bench import bench, labelled
from apsbench.campaigns.solvers.own_function import load_function
from apsbench.campaigns.solvers.own_program import Program, load_program
from apsbench.campaigns.solvers.solver import solver_for
from apsbench.formats.instances.loading import load
from apsbench.problem import ALL_RULES, Budget, InputError, Instance, Machine, Operation, Order
from apsbench.verify import check
from tests.campaigns.trial_solvers import pair
from tests.support.paths import ROOT

PYTHON = shlex.quote(sys.executable)
EXAMPLES = ROOT / "examples"


def test_the_example_function_is_feasible_under_every_rule_set(tmp_path):
    instances = [load("zg17").with_rules(rules.setup, rules.flow) for rules in ALL_RULES]
    runs = bench(instances, f"{EXAMPLES / 'my_solver.py'}:solve", time_limit=0.2, out=tmp_path, jobs=1).runs
    assert [run.outcome for run in runs] == ["solved"] * 4
    assert all(run.makespan >= 1057 and run.time_to_best <= run.seconds for run in runs)


def test_the_example_program_solves_what_fjs_can_hold(tmp_path):
    backwards = [Operation("late", {"saw": 2}, after=["early"]), Operation("early", {"saw": 9, "drill": 3})]
    chain = Instance([Machine("saw"), Machine("drill")], [Order("A", backwards)], name="chain")
    program = Program(
        f"{PYTHON} {shlex.quote(str(EXAMPLES / 'my_program.py'))} {{fjs}} {{schedule}} {{seed}}"
    )
    solved, paper = bench([chain, "zg17"], {"greedy": program}, out=tmp_path, jobs=1).runs
    assert list(solved.schedule) == [("early", "drill", 0, 3), ("late", "saw", 3, 5)]
    assert paper.outcome == "unsupported"
    assert "would lose" in paper.error


def run_script(tmp_path, script, more=""):
    scratch = tmp_path / "a b; $(x) {seed}"
    scratch.mkdir()
    command = f"sh -c {shlex.quote(script)} sh {{instance}} {{schedule}} {more}"
    return load_program(command, scratch)(pair(), Budget(time_limit=2.0, seed=7))


@pytest.mark.parametrize(
    ("script", "outcome", "error"),
    [
        ("exit 3", "crashed", "exited with code 3"),
        ("kill -9 $$", "crashed", "signal 9"),
        ("true", "no schedule", "wrote no schedule"),
        ('echo rubbish > "$2"', "invalid", "schedule.csv"),
    ],
)
def test_a_program_that_fails(tmp_path, script, outcome, error):
    answer = run_script(tmp_path, script)
    assert answer.outcome == outcome
    assert error in answer.error


def test_placeholders_are_filled_without_a_shell_and_json_is_read(tmp_path, capfd):
    written = '[{"operation": "a1", "machine": "M1", "start": 0}]'
    script = f"""grep -c apsbench-instance "$1"; echo '{written}' > "$2"; shift 2; echo "$@" """
    answer = run_script(tmp_path, script, "--seed={seed} {time_limit} {workers} $HOME {x}")
    assert capfd.readouterr().out == "1\n--seed=7 2 1 $HOME {x}\n"
    assert list(answer.schedule) == [("a1", "M1", 0, None)]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve {instance}", "needs {schedule}"),
        ("solve {instance} {schedule} {time-limit}", "did you mean 'time_limit'"),
        ("solve '{instance} {schedule}", "cannot be split"),
        ("no-such-program {instance} {schedule}", "not found"),
    ],
)
def test_a_wrong_command_is_refused(tmp_path, command, message):
    with pytest.raises(InputError, match=message):
        load_program(command, tmp_path)


def test_labels():
    command = "run --in={instance} {schedule}"
    assert list(labelled(["theirs,hybrid", "a=moga"], [f"theirs={command}", command]).items()) == [
        ("theirs", Program(command)),
        ("hybrid", "hybrid"),
        ("a", "moga"),
        ("program", Program(command)),
    ]
    with pytest.raises(InputError, match="two methods have the label 'moga'"):
        labelled("moga", [f"moga={command}"])


def test_a_function_may_return_records_or_a_frame():
    import pandas

    rows = [("a1", "M1", 0), ("b1", "M2", 0), ("a2", "M2", 4), ("b2", "M1", 4)]
    frame = pandas.DataFrame(rows, columns=["operation", "machine", "start"])
    for returned in (frame, frame.to_dict("records"), {"operations": frame.to_dict("records")}):
        attempt = load_function(solver_for(lambda instance, returned=returned: returned))
        assert check(pair(), pickle.loads(pickle.dumps(attempt(pair(), Budget()))).schedule).makespan == 6


def test_a_script_needs_no_main_guard_and_its_folder_may_shadow_modules(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "models.py").write_text("START = 2")
    (tmp_path / "work" / "random.py").write_text(
        "import models\ndef solve(instance): return [('a', 'M', models.START)]"
    )
    (tmp_path / "script.py").write_text(
        """
from apsbench.problem import Instance, Machine, Operation, Order
from apsbench.campaigns.bench import bench

START = 1
def mine(instance):
    print("not for the terminal")
    return [("a", "M", START)]

instance = Instance([Machine("M")], [Order("A", [Operation("a", {"M": 5})])])
print([run.makespan for run in bench(instance, [mine, "random:solve"], out="out").runs])
"""
    )
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, cwd=tmp_path / "work", capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("[6, 7]\n", "")
