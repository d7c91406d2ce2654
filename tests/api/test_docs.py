"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib

import pytest
import typer

import apsbench
from apsbench.cli.app import app
from tests.support.command import invoke
from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Blocks marked `console` are only shown: they take long, or need the reader's own files.
EXAMPLE = re.compile(r"^```(python|sh(?=\napsbench))\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    names = {"__name__": "__main__"}
    for language, code in EXAMPLE.findall(text_of(page)):
        if language == "python":
            exec(code, names)
        else:
            for line in code.replace("\\\n", "").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                done = invoke(*arguments)
                assert (program, done.exit_code) == ("apsbench", 0), line + done.output


def test_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)]+)\)", text_of(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / (path or page.name)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, link))
    assert broken == []


def test_the_readme_lists_every_page():
    manual = text_of(ROOT / "README.md").partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in manual] == []


def test_the_files_that_the_manual_names_exist():
    named = re.findall(r"`((\w+)/[\w/*-]+\.\w+)`", "".join(map(text_of, PAGES)))
    ours = {path for path, top in named if (ROOT / top).is_dir() and top != "results"}
    assert "runner/solve.py" in ours
    assert [path for path in ours if not any(ROOT.glob(path))] == []


def test_the_plan_in_the_architecture_shows_every_folder():
    plan = text_of(ROOT / "docs" / "architecture.md").split("```")[1]
    tops = [path.parent for path in ROOT.glob("*/__init__.py") if path.parent.name != "tests"]
    folders = {path.parent.name for top in tops for path in top.rglob("__init__.py")}
    assert set(re.findall(r"(\w+)/", plan)) == folders


def test_the_citation_and_the_library_have_the_packages_version():
    version = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in text_of(ROOT / "CITATION.cff")
    assert apsbench.__version__ == version


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_public_name_and_flag_is_in_the_manual():
    library = text_of(ROOT / "docs" / "library.md")
    assert [name for name in apsbench.__all__ if not re.search(rf"`{name}\b", library)] == []
    manual = "".join(map(text_of, PAGES))
    commands = typer.main.get_command(app).commands.values()
    flags = [
        parameter.opts + parameter.secondary_opts for command in commands for parameter in command.params
    ]
    assert [
        names for names in flags if names[0][0] == "-" and not any(name in manual for name in names)
    ] == []
