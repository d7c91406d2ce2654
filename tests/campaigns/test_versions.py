"""The processor's name on other systems, with stand-ins for what they offer."""

import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from apsbench.campaigns.versions import hardware


def processor_on(system, monkeypatch):
    monkeypatch.setattr("platform.system", lambda: system)
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    return hardware.__wrapped__()["processor"]


@pytest.mark.parametrize(
    ("script", "name"),
    [('[ "$*" = "-n machdep.cpu.brand_string" ] && echo Apple M2', "Apple M2"), ("exit 1", "arm64")],
)
def test_macos(tmp_path, monkeypatch, script, name):
    (tmp_path / "sysctl").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "sysctl").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert processor_on("Darwin", monkeypatch) == name


def test_windows(monkeypatch):
    keys = {r"HARDWARE\DESCRIPTION\System\CentralProcessor\0": {"ProcessorNameString": ("Ryzen 7   ", 1)}}
    registry = SimpleNamespace(
        HKEY_LOCAL_MACHINE=keys, OpenKey=lambda hive, place: nullcontext(hive[place]), QueryValueEx=dict.get
    )
    monkeypatch.setitem(sys.modules, "winreg", registry)
    assert processor_on("Windows", monkeypatch) == "Ryzen 7"
