import json

import pytest
from typer.testing import CliRunner

from apsbench.cli.app import app
from apsbench.formats.instances.loading import load
from apsbench.problem import InputError
from tests.support.layouts import LAYOUTS


def convert(*arguments):
    return CliRunner().invoke(app, ["convert", *map(str, arguments)], catch_exceptions=False).stdout


def test_fjs_to_json_and_back(tmp_path):
    convert(LAYOUTS / "flexible.fjs", tmp_path / "a.json")
    convert(tmp_path / "a.json", tmp_path / "b.FJS")
    assert (tmp_path / "b.FJS").read_text().split() == (LAYOUTS / "flexible.fjs").read_text().split()


def test_the_rules_in_force_are_written(tmp_path):
    printed = json.loads(convert("zg17", tmp_path / "a.json", "--flow", "parallel", "--json"))
    assert printed["rules"] == {"setup": "attached", "flow": "parallel"}
    assert load(tmp_path / "a.json") == load("zg17", flow="parallel")


@pytest.mark.parametrize(("name", "word"), [("a.mps", "ROWS"), ("a.lp", "minimize")])
def test_models_are_exported(tmp_path, name, word):
    convert(LAYOUTS / "flexible.fjs", tmp_path / name)
    assert word.lower() in (tmp_path / name).read_text().lower()


@pytest.mark.parametrize(
    ("output", "message"),
    [("a.fjs", "would lose .*lot sizes"), ("a.xml", r"\.mps or \.lp"), ("in.json", "is an input")],
)
def test_refusals_write_nothing(tmp_path, output, message):
    content = (LAYOUTS / "everything.json").read_bytes()
    (tmp_path / "in.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        convert(tmp_path / "in.json", tmp_path / output)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]
