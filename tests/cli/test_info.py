import json

from typer.testing import CliRunner

from apsbench.cli.app import app
from tests.support.command import run
from tests.support.layouts import LAYOUTS, SAMPLES


def info(*arguments):
    return CliRunner().invoke(app, ["info", *map(str, arguments)], catch_exceptions=False).stdout


def test_json_gives_sizes_rules_and_features():
    summary = json.loads(info(LAYOUTS / "everything.json", "--json", "--flow", "parallel"))
    assert summary.pop("instance_hash").startswith("sha256:")
    assert summary == {
        "instance": "everything",
        "description": "Uses every key of the format.",
        **{"orders": 2, "operations": 4, "machines": 3, "plants": 2, "arcs": 2, "flexibility": 1.25},
        "rules": {"setup": "attached", "flow": "parallel"},
        "objective": "makespan",
        "features": [
            *("lots", "unit_loads", "precedence_graphs", "plants", "transport", "setups"),
            *("machine_setups", "capacities", "due_dates", "decimal_times"),
        ],
    }


def test_a_classic_instance_has_no_features():
    words = " ".join(info(LAYOUTS / "flexible.fjs").split())
    assert words.startswith("flexible orders 2 operations 4 machines 3 plants 1 arcs 2 flexibility 1.50")
    assert "features none" in words


def test_a_name_cannot_steer_the_terminal(tmp_path):
    text = (LAYOUTS / "everything.json").read_bytes().replace(b'"everything"', rb'"\u001b[2J[red]x"')
    (tmp_path / "shop.json").write_bytes(text)
    assert info(tmp_path / "shop.json").startswith("\\x1b[2J[red]x\n")


def test_bad_input_is_one_line_and_exit_code_2(tmp_path):
    (tmp_path / "two.txt").write_text("1 2\n1 1 0 5\n")
    done = run("info", tmp_path / "two.txt")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "two.txt" in done.stderr and "--format" in done.stderr
    assert json.loads(info(tmp_path / "two.txt", "--format", "jsp", "--json"))["operations"] == 2


def test_a_file_of_several_is_listed():
    words = " ".join(info(SAMPLES / "many-in-one.txt").split())
    assert "#1 one 3 orders, 9 operations, 3 machines #2 two 2 orders" in words
