"""Whatever is done to a file, the outcome is an instance or the project's own input error.

Each test also needs some files to be read, so that a reader that refuses everything fails it.
"""

import datetime
import json
import random
import re
from contextlib import nullcontext
from copy import deepcopy

import openpyxl
import pytest

from apsbench.formats.instances.loading import load, save_instance
from apsbench.formats.instances.own_json import instance_from_json, instance_to_json
from apsbench.problem import InputError
from tests.support.layouts import LAYOUTS, SAMPLES, load_content, workbook
from tests.support.mutation import mutated, replacements

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.problem.InputWarning")

REFUSED = ["factories.txt"]
OPTIONS = {"flow-machine-rows.txt": {"format": "flow"}}
READ = sorted(path for path in SAMPLES.iterdir() if path.name not in [*REFUSED, "many-in-one.txt"])
TEXTS = [path for path in READ if path.suffix != ".xlsx"]


def count_loaded(folder, contents, **options):
    loaded = 0
    for content in contents:
        try:
            instance = load_content(folder, content, **options)
        except InputError as error:
            assert re.match(r".*shop\.dat: \S", str(error)), content
        else:
            assert instance_from_json(instance_to_json(instance).encode().decode()) == instance, content
            loaded += 1
    return loaded


@pytest.mark.parametrize("path", sorted(LAYOUTS.iterdir()), ids=lambda path: path.name)
def test_mutated_bytes(tmp_path, path):
    generator = random.Random(path.name)
    assert 0 < count_loaded(tmp_path, (mutated(path.read_bytes(), generator) for _ in range(200))) < 200


@pytest.mark.parametrize("path", TEXTS, ids=lambda path: path.name)
def test_mutated_samples(tmp_path, path):
    generator = random.Random(path.name)
    contents = (mutated(path.read_bytes(), generator) for _ in range(150))
    assert 0 < count_loaded(tmp_path, contents, **OPTIONS.get(path.name, {})) < 150


@pytest.mark.parametrize("path", TEXTS, ids=lambda path: path.name)
def test_changes_that_mean_nothing_give_the_same_instance(tmp_path, path):
    generator, options = random.Random(path.name), OPTIONS.get(path.name, {})
    expected = load_content(tmp_path, path.read_bytes(), **options)
    for _ in range(10):
        line_end = generator.choice(["\n", "\r\n"])
        endings = [line_end, f"  {line_end}", line_end * 2]
        text = "".join(line + generator.choice(endings) for line in path.read_text().splitlines())
        content = text.encode(generator.choice(["utf-8", "utf-8-sig", "utf-16"]))
        assert load_content(tmp_path, content, **options) == expected, content


@pytest.mark.parametrize("name", [*REFUSED, "many-in-one.txt", "two-sheets.xlsx"])
def test_mutated_files_that_are_seldom_read_do_not_crash(tmp_path, name):
    generator, data = random.Random(name), (SAMPLES / name).read_bytes()
    with pytest.raises(InputError) if name != "two-sheets.xlsx" else nullcontext():
        load_content(tmp_path, data)
    assert count_loaded(tmp_path, (mutated(data, generator) for _ in range(60))) < 60


def test_cells_of_a_workbook_replaced(tmp_path):
    save_instance(load(LAYOUTS / "everything.json"), tmp_path / "shop.xlsx")
    generator = random.Random(0)
    odd = [None, "x", "-", -1, 0.5, 1e300, True, "from", '"', "a: 1", datetime.date(2026, 1, 1)]

    def changed(path):
        sheets = {sheet.title: list(map(list, sheet.values)) for sheet in openpyxl.load_workbook(path)}
        sheets.pop("Help", None)
        for _ in range(40):
            copy = deepcopy(sheets)
            for _ in range(generator.randint(1, 2)):
                row = generator.choice(generator.choice(list(copy.values())))
                row[generator.randrange(len(row))] = generator.choice(odd)
            yield workbook(**copy)

    for path in (tmp_path / "shop.xlsx", SAMPLES / "two-sheets.xlsx"):
        assert 0 < count_loaded(tmp_path, changed(path)) < 40


@pytest.mark.parametrize("name", ["everything.json", "fjsplib.json"])
def test_every_json_value_replaced_by_every_kind(tmp_path, name):
    documents = list(replacements(json.loads((LAYOUTS / name).read_bytes())))
    assert 0 < count_loaded(tmp_path, map(json.dumps, documents)) < len(documents) / 2
