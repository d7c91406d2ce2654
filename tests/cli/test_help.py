"""`--help` shows whole summaries, and no type of Python's."""

import re

import pytest
import typer
from typer.testing import CliRunner

from apsbench.cli.app import app

COMMANDS = typer.main.get_command(app).commands


def help_of(*command):
    done = CliRunner().invoke(app, [*command, "--help"], prog_name="apsbench")
    assert done.exit_code == 0
    return " ".join(done.stdout.split())


def test_every_summary_is_a_whole_sentence():
    listed = help_of()
    assert "..." not in listed.partition("Commands:")[2]
    for name, command in COMMANDS.items():
        assert f"{name} {' '.join(command.help.split()).partition('. ')[0]}" in listed


@pytest.mark.parametrize("name", COMMANDS)
def test_no_list_is_shown_by_its_type(name):
    assert not re.search(r"list\[|tuple\[", help_of(name))


def test_arguments_are_shown_by_their_names():
    shown = help_of("verify")
    assert shown.startswith("Usage: apsbench verify [OPTIONS] INSTANCE SCHEDULE... ")
    assert "Arguments: INSTANCE An instance file" in shown
