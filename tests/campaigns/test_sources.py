"""Which instances a campaign finds, and what it calls them."""

import pytest

from apsbench.campaigns.sources import named_instances
from apsbench.campaigns.store import Identity
from apsbench.formats.instances.loading import load_all
from apsbench.problem import InputError, InputWarning
from apsbench.problem.fingerprint import fingerprint
from tests.campaigns.trial_solvers import pair
from tests.support.layouts import workbook


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def shop(time):
    return f"1 1 1\n1 1 1 {time}\n"


def named(*sources, stored=None, ignored=()):
    identities = {name: Identity(fingerprint(each), each.rules) for name, each in (stored or {}).items()}
    return named_instances(
        sources, lambda each: [each] if hasattr(each, "orders") else load_all(each), identities, ignored
    )


def test_a_folder_gives_all_its_instances_and_names_what_it_skips(tmp_path):
    instances = {"p10.txt": shop(1), "p2": shop(2), "deep/p3.fjs": shop(3)}
    unseen = {".hidden": "", "old/campaign.json": "", "old/p4.fjs": shop(4), "best.csv": ""}
    write(tmp_path, instances | unseen | {"README.md": "2 words\n"})
    (tmp_path / "deep" / "up").symlink_to(tmp_path)
    with pytest.warns(InputWarning, match="README.md") as caught:
        assert list(named(tmp_path, tmp_path / "p2", ignored=[tmp_path / "best.csv"])) == ["p3", "p2", "p10"]
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("cut.txt", "# a note\n2 2\n1 1 1"),
        ("empty.fjs", ""),
        ("cut.json", '{"format": "apsbench-instance/1"'),
    ],
)
def test_a_broken_instance_in_a_folder_is_an_error(tmp_path, name, text):
    write(tmp_path, {"good.fjs": shop(1), name: text})
    with pytest.raises(InputError, match=name):
        named(tmp_path)


def test_a_folder_without_instances_or_with_the_results_is_an_error(tmp_path):
    with pytest.raises(InputError, match="holds no instance"):
        named(tmp_path)
    with pytest.raises(InputError, match="need another folder"):
        named(tmp_path, ignored=[tmp_path])


def test_namesakes_are_told_apart_and_keep_their_names(tmp_path):
    write(tmp_path, {"e/la01.fjs": shop(1), "r/la01.fjs": shop(2)})
    both, one = named(tmp_path), named(tmp_path / "r")
    assert list(both) == ["e/la01", "r/la01"]
    assert list(named(tmp_path, stored=one)) == ["e/la01", "la01"]
    assert list(named(tmp_path / "r", stored=both)) == ["r/la01"]
    write(tmp_path, {"r/la01.fjs": shop(9)})
    assert list(named(tmp_path / "r", stored=both)) == ["r/la01"]


def test_objects_of_one_name_are_told_apart():
    serial = pair().with_rules(flow="serial")
    assert list(named(pair(), serial)) == ["pair (anticipatory, parallel)", "pair (anticipatory, serial)"]
    assert len(named(pair(), pair(), pair(time=4), serial)) == 3


def test_a_file_of_several_gives_all_and_an_ambiguous_table_is_not_skipped(tmp_path):
    write(tmp_path, {"all.txt": f"instance a\n{shop(1)}instance b\n{shop(2)}"})
    assert list(named(tmp_path)) == list(named(tmp_path / "all.txt")) == ["a", "b"]
    assert list(named(f"{tmp_path / 'all.txt'}#b")) == ["b"]
    write(tmp_path, {"shop.csv": "order,operation,Saw,Mill\nK,a,0,1\n"})
    with pytest.raises(InputError, match="--ineligible"):
        named(tmp_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook(Shop=[["order", "operation", "Saw"], ["K", "a", -2]]), "negative"),
        (workbook(Shop=[["order", "operation", "Saw"], ["K", "a", 2]])[:-40], "damaged"),
    ],
    ids=["a faulty cell", "cut short"],
)
def test_a_broken_workbook_is_an_error_and_one_of_results_is_skipped(tmp_path, content, cause):
    write(tmp_path, {"a.fjs": shop(1), "~$shop.xlsx": "in use"})
    (tmp_path / "plan.xlsx").write_bytes(workbook(Plan=[["job", "op", "machine", "start"], [1, 1, 1, 0]]))
    with pytest.warns(InputWarning, match="skipped"):
        assert list(named(tmp_path)) == ["a"]
    (tmp_path / "shop.xlsx").write_bytes(content)
    with pytest.warns(InputWarning, match="skipped"), pytest.raises(InputError, match=cause):
        named(tmp_path)
