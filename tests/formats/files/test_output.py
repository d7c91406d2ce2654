import os

import pytest

from apsbench.formats.files.output import check_output, prepare_folder, write_file
from apsbench.problem import InputError


def test_a_file_is_replaced_whole_and_keeps_its_mode(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    path.chmod(0o640)
    mode = path.stat().st_mode
    write_file(path, "é\n")
    assert (path.read_bytes(), path.stat().st_mode, list(tmp_path.iterdir())) == (b"\xc3\xa9\n", mode, [path])


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"plan\.csv: cannot be written: No space"):
        write_file(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "target")
    write_file(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "target").read_text() == "new"


@pytest.mark.parametrize("name", ["input", "soft", "hard", "sub/../input"])
def test_an_input_is_never_an_output_by_any_name(tmp_path, name):
    source = tmp_path / "input"
    source.write_text("data")
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    with pytest.raises(InputError, match="is an input"):
        check_output(tmp_path / name, ["zg17", source])


@pytest.mark.parametrize(("name", "cause"), [(".", "it is a folder"), ("absent/plan.csv", "does not exist")])
def test_an_unwritable_path_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name)


def test_checking_leaves_nothing_behind(tmp_path):
    check_output(tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())


def test_folders_are_made_but_not_over_a_file(tmp_path):
    assert prepare_folder(tmp_path / "a" / "b").is_dir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="a file has that name"):
        prepare_folder(tmp_path / "file")
