import pytest

from apsbench import InputError, bench, load, save_instance, solve
from apsbench.campaigns.sources import named_instances


def named(*sources, ignored=()):
    return list(
        named_instances(sources, lambda each: [load(each) if isinstance(each, str) else each], {}, ignored)
    )


def test_a_pattern_takes_bundled_names_whatever_files_there_are(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_instance(load("zg10"), "aps20-base")
    names = named("aps20-*")
    assert (len(names), names[0]) == (9, "aps20-base")
    assert named("aps20-base") == ["zg10"]
    with pytest.raises(InputError, match="no such file"):
        named("aps21-*")


def test_a_folder_of_results_does_not_hide_the_suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("apsbench.problem.bundled.SUITE", {"aps20-lots": {}})
    (tmp_path / "suite/first").mkdir(parents=True)
    (tmp_path / "suite/first/campaign.json").write_text("{}")
    assert named("suite") == ["aps20-lots"]
    save_instance(load("zg10"), "suite/mine.json")
    assert list(named_instances(["suite"], lambda path: [load(path)], {}, ())) == ["zg10"]


def test_a_campaign_without_a_fitness_ran_on_the_inverse(tmp_path):
    settings = {"out": tmp_path, "generations": 5, "jobs": 1}
    bench("zg17", "moga", **settings)
    assert "fitness" not in (tmp_path / "campaign.json").read_text()
    with pytest.raises(InputError, match="fitness was 'inverse' and is now 'rank'"):
        bench("zg17", "moga", fitness="rank", **settings)
    assert len(bench("zg17", "moga", fitness="inverse", **settings).runs) == 1
    run = bench("zg17", {"ranked": "moga"}, fitness="rank", **settings).runs[-1]
    assert run.schedule == solve(load("zg17"), "moga", generations=5, fitness="rank").schedule
    with pytest.raises(InputError, match="fitness was 'rank' and is now 'inverse'"):
        bench("zg17", {"ranked": "moga"}, **settings)
