import gc
import os
import threading

import openpyxl
import pytest

from apsbench.formats.instances.loading import load, save_instance
from apsbench.problem import InputError, InputWarning, Rules
from apsbench.problem.bundled import bundled_names
from tests.support.layouts import LAYOUTS, load_content


def test_bundled_names_load():
    small = bundled_names()[:15]
    assert [load(name).name for name in small] == small
    assert load("APS20-base", flow="serial").rules == Rules("anticipatory", "serial")
    assert len(load("zg17").operations) == 17


def test_flags_override_one_rule_each():
    assert load("zg17").rules == Rules("attached", "serial")
    assert load("zg17", flow="parallel").rules == Rules("attached", "parallel")
    assert load("zg17", setup="anticipatory").rules == Rules("anticipatory", "serial")


def test_a_file_wins_over_a_bundled_name_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "zg10").write_text("1 1 1\n1 1 1 5\n")
    (tmp_path / "zg17").mkdir()
    assert (len(load("zg10").operations), len(load("zg17").operations)) == (1, 17)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("zg17.json", "no such file.*did you mean 'zg17'"),
        ("absent/plant.fjs", r"absent/plant\.fjs: no such file.*zg10, zg17"),
        ("aps64-bass", "did you mean 'aps64-base'"),
        ("aps64-*", "only `bench` takes several"),
        ("", "no such file"),
        ("a\0b", "no such file"),
        (LAYOUTS, "it is a folder"),
        (None, "expected a path"),
    ],
)
def test_what_is_not_a_file(source, message):
    with pytest.raises(InputError, match=message):
        load(source)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("\ufeff \n", "empty"),
        (bytes(range(256)), "not a text file"),
        (b"\x1f\x8b\x08", "gzip"),
        ("operation,machine,start\no11,M1,0\n", "swapped"),
        ("Plan\nJob;Op;Resource;Start time\n0;0;1;0\n", "swapped"),
        ("task\tmachine\tstart\n0\t1\t0\n1\t1\t5\n", "swapped"),
        ('[{"operation": "a", "machine": "M1", "start": 0}]', "swapped"),
        ('{"operations": [{"operation": "a", "machine": "M1", "start": 0}]}', "swapped"),
        ('{"format": "apsbench-certificate/1", "makespan": null, "operations": []}', "swapped"),
        ("[1, 2]", "not recognised.* a list, and not an object"),
    ],
)
def test_what_is_not_an_instance(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"shop\.dat: .*{message}"):
        load_content(tmp_path, content)
    assert gc.isenabled()


def test_an_empty_workbook_is_called_that(tmp_path):
    openpyxl.Workbook().save(tmp_path / "plan.xlsx")
    with pytest.raises(InputError, match="empty"):
        load(tmp_path / "plan.xlsx")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_text, args=["1 1 1\n1 1 1 5\n"], daemon=True).start()
    assert load(pipe).operations[0].unit_times == {"M1": 5}


def test_a_western_code_page_is_read_with_a_warning(tmp_path):
    text = (LAYOUTS / "everything.json").read_text(encoding="utf-8")
    with pytest.warns(InputWarning, match=r"shop\.dat: line 8.*Fräse.*--encoding"):
        assert load_content(tmp_path, text.encode("cp1252")) == load(LAYOUTS / "everything.json")


def test_another_code_page_needs_its_name(tmp_path):
    text = (LAYOUTS / "everything.json").read_text(encoding="utf-8").replace("Fräse", "Фреза")
    with pytest.raises(InputError, match=r"line 8: .*--encoding"):
        load_content(tmp_path, text.encode("cp1251"))
    assert load_content(tmp_path, text.encode("cp1251"), encoding="cp1251").machines[1].id == "Фреза"


def test_saving_refuses_an_unknown_suffix(tmp_path):
    with pytest.raises(InputError, match=r"\.json or \.fjs"):
        save_instance(load("zg10"), tmp_path / "shop.csv")
    assert not list(tmp_path.iterdir())
