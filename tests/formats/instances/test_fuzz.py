"""Whatever is done to a file, the outcome is an instance or the project's own input error."""

import json
import random
import re

import pytest

from apsbench.formats.instances.own_json import instance_from_json, instance_to_json
from apsbench.problem import InputError
from tests.support.layouts import LAYOUTS, load_content
from tests.support.mutation import mutated, replacements

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.problem.InputWarning")


def count_loaded(folder, contents):
    loaded = 0
    for content in contents:
        try:
            instance = load_content(folder, content)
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


@pytest.mark.parametrize("name", ["everything.json", "fjsplib.json"])
def test_every_json_value_replaced_by_every_kind(tmp_path, name):
    documents = list(replacements(json.loads((LAYOUTS / name).read_bytes())))
    assert 0 < count_loaded(tmp_path, map(json.dumps, documents)) < len(documents) / 2
