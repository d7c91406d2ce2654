"""Whatever is done to a schedule file, the outcome is a verdict or the project's own input error."""

import json
import random
from collections import Counter
from functools import partial

import pytest

from apsbench.formats.best_known import load_best_known
from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.options import ReadOptions
from apsbench.problem import InputError
from apsbench.reports.verdict_text import judgement_lines
from apsbench.runner.verification import Judge
from tests.formats.schedules.messy_schedules import RECORDS, SAME_AS_CLEAN, rezipped, text, workbook
from tests.formats.schedules.other_tools import FOLDER, PLANS, TIMED
from tests.support.mutation import mutated, replacements

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.problem.InputWarning")

CERTIFICATE = {
    "format": "apsbench-certificate/1",
    "instance_hash": "sha256:00",
    "rules": {"flow": "serial"},
    "status": "optimal",
    "makespan": 1,
    "lower_bound": 1,
    "operations": RECORDS[:1],
}
SHOP = FOLDER / "shop.jsp"
NUMBERED = [
    text("job,op,resources,start,end", "{0[1]},{0[2]},[{1[1]}],{2},{3}"),
    text("job,op,machine,start", "J{0[1]},O{0[2]},{1},{2}"),
]


def damaged(sample, generator):
    data = sample if isinstance(sample, bytes) else sample.encode()
    if data.startswith(b"PK") and generator.random() < 0.7:
        return rezipped(data, lambda xml: mutated(xml, generator) if b"<sheetData" in xml else xml)
    return mutated(data, generator)


def outcomes(path, contents, options=None, instance="zg17"):
    """How many files are feasible (True), infeasible (False) and refused (None)."""
    judge, seen = Judge(load(instance), 1e-6, options or ReadOptions()), Counter()
    for content in contents:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        judged = judge.judge(path)
        if isinstance(judged, InputError):
            assert str(judged).startswith(f"{path}: "), content
            seen[None] += 1
        else:
            assert list(judgement_lines(judged, summaries=True, everything=True))
            seen[judged.to_dict()["feasible"]] += 1
    return seen


def assert_many_are_judged(seen):
    """Damage often spares the schedule or changes one value, so a reader cannot pass by refusing."""
    assert set(seen) == {True, False, None}
    assert seen[True] + seen[False] > 0.15 * seen.total(), seen


@pytest.mark.parametrize("options", [None, ReadOptions(jobs_from=1, operations_from=1, machines_from=0)])
def test_mutated_bytes(tmp_path, options):
    generator, samples = random.Random(repr(options)), [*SAME_AS_CLEAN.values(), *NUMBERED]
    if options is None:
        assert outcomes(tmp_path / "plan", samples) == {True: len(samples)}
    contents = (damaged(sample, generator) for sample in [*samples, json.dumps(CERTIFICATE)] * 8)
    assert_many_are_judged(outcomes(tmp_path / "plan", contents, options))


@pytest.mark.parametrize(
    "document",
    [
        CERTIFICATE,
        {"solution": {"tasks": [{"task": 0, "mode": 0, "resources": [3], "start": 0, "present": True}]}},
        {"M4": [{"operation": "o11", "start": 0}]},
        {"columns": ["operation", "machine", "start"], "index": [0], "data": [["o11", "M4", 0]]},
    ],
    ids=["certificate", "wrapped", "by machine", "split"],
)
def test_every_json_value_replaced_by_every_kind(tmp_path, document):
    contents = (json.dumps(changed).encode() for changed in replacements(document))
    assert set(outcomes(tmp_path / "plan", contents)) == {False, None}


@pytest.mark.parametrize("sequence", [False, True])
def test_other_tools_layouts_mutated(tmp_path, sequence):
    generator = random.Random(sequence)
    plans = [*PLANS.values(), (FOLDER / "plan-sequences.json").read_text()]
    samples = plans * 3 if sequence else [*TIMED.values()]
    judged = partial(outcomes, tmp_path / "plan", options=ReadOptions(sequence=sequence), instance=SHOP)
    assert judged(samples) == {True: len(samples)}
    assert_many_are_judged(judged(damaged(sample, generator) for sample in samples * 5))


@pytest.mark.parametrize(
    "document",
    [
        {"job_sequences": [[0, 1]], "instance": {"duration_matrix": 0}, "metadata": {"makespan": 1}},
        {
            "jobs": [
                {"id": 1, "tasks": [{"machine": 0, "start": "2026-01-01 00:00", "end": "2026-01-01 00:06"}]}
            ]
        },
        {"start_times": [[0, 9], [0, 9]]},
    ],
    ids=["sequences", "nested", "matrix"],
)
def test_every_value_of_other_tools_json_replaced(tmp_path, document):
    contents = (json.dumps(changed).encode() for changed in replacements(document))
    assert set(outcomes(tmp_path / "plan", contents, None, FOLDER / "pair.jsp")) >= {False, None}


def test_mutated_best_known_files(tmp_path):
    samples = [
        "instance;lb;ub\none;40;40\ntwo;189,5;2.193\n",
        '[{"instance": "one", "lower_bound": 40, "upper_bound": 41}]',
        '{"one": 40, "two": 41.5}',
        workbook(best=[("name", "optimum"), ("one", 40)]),
    ] * 60
    generator, loaded = random.Random(1), 0
    for sample in samples:
        (path := tmp_path / "best").write_bytes(damaged(sample, generator))
        try:
            loaded += bool(load_best_known(path))
        except InputError as error:
            assert str(error).startswith(f"{path}: ")
    assert 0 < loaded < len(samples)
