"""`dispatch` and the genetic methods give the schedules that they gave in release 1.1."""

import json

import pytest

from tests.api.second_release import SHOPS, seeded_instances, seeded_results
from tests.support.paths import DATA

STORED = DATA / "second-release"
SEEDED = json.loads((STORED / "seeded.json").read_text())


@pytest.fixture(scope="module")
def instances():
    return dict(seeded_instances(STORED))


@pytest.mark.parametrize("name", SEEDED)
def test_a_seed_gives_the_schedules_that_it_gave(name, instances):
    assert seeded_results(instances[name], genetic=name in SHOPS) == SEEDED[name]
