"""A campaign's report as files: tables, figures, one Markdown document and one HTML page."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...campaigns.store import Campaign
from ...formats.files.escape import markdown_text
from ...formats.files.output import PathLike, check_output, prepare_folder, write_file
from ...problem.phrases import counted, listed
from ..layout.page import Alert, Picture, Section, render_page
from ..layout.style import fix_layout
from ..layout.tables import ReportTable
from .comparison_figures import box_pictures, critical_difference_picture
from .contents import FRAMES, Contents, measure_name
from .curves import convergence
from .figures import campaign_pictures
from .measures import by_method, common_instances, paired_scores
from .references import Reference
from .tables import campaign_tables

Block = str | Alert | ReportTable | Picture
# The files that only some reports have. An earlier report's would pass for this one's.
_OCCASIONAL = re.compile(
    r"(pairs|unsolved|rank_sums|by_size|by_kind)\.tex"
    r"|(profile|critical-difference|boxes-\d|convergence(-\d)?)\.(png|svg|pdf)"
)


def write_report(
    report: Contents,
    campaign: Campaign,
    references: Mapping[str, Reference],
    out: PathLike,
    inputs: Sequence[PathLike],
    x: str,
) -> tuple[Path, ...]:
    """Write every file, or none if one of them cannot be written. The page comes first in the result."""
    tables = campaign_tables(report) | {"settings": _settings(campaign)}
    pictures = _pictures(report, campaign, references, x)
    folder = prepare_folder(out)
    title = f"Campaign report: {listed(each.resolve().name for each in report.folders)}"
    lead = _lead(report)
    sections = _sections(report, {**tables, **pictures})
    contents: dict[str, str | bytes] = {
        "report.html": render_page(title, sections, lead=lead),
        "report.md": _markdown(title, lead, sections, pictures),
        **{f"{name}.csv": ReportTable(getattr(report, name)).csv() for name in FRAMES},
        **{f"{stem}.tex": table.latex(stem) for stem, table in tables.items()},
    }
    for stem, picture in pictures.items():
        contents |= picture.files(stem)
    stale = {path.name for path in folder.iterdir() if _OCCASIONAL.fullmatch(path.name)} - contents.keys()
    for name in (*contents, *stale):
        check_output(folder / name, inputs)
    for name in stale:
        (folder / name).unlink()
    for name, content in contents.items():
        write_file(folder / name, content)
    return tuple(folder / name for name in contents)


def _pictures(
    report: Contents, campaign: Campaign, references: Mapping[str, Reference], x: str
) -> dict[str, Picture]:
    if not report.methods["solved"].any():
        return {}
    curves = convergence(campaign, references, x)
    compared = list(curves.references)
    medians, common = (
        by_method(report.summary, "median", compared),
        common_instances(report.summary, compared),
    )
    pictures = campaign_pictures(curves, medians, common, measure_name(report.objective))
    pictures |= box_pictures(report.runs, compared)
    if report.critical_difference is not None:
        scores = paired_scores(report.summary, compared).dropna()
        pictures["critical-difference"] = critical_difference_picture(scores, report.friedman)
    for picture in pictures.values():
        fix_layout(picture.figure)
    return pictures


def _lead(report: Contents) -> str:
    return (
        f"{counted(len(report.methods), 'method')} on {counted(len(report.instances), 'instance')}, "
        f"for the objective {report.objective or 'of each instance'}: "
        f"{report.methods['solved'].sum():,} of {counted(len(report.runs), 'run')} gave a verified schedule."
    )


def _sections(report: Contents, parts: Mapping[str, Block]) -> list[Section]:
    def present(*stems: str) -> list[Block]:
        return [parts[stem] for stem in stems if stem in parts]

    sections = [
        Section(
            "Overall",
            [*map(Alert, report.alerts), *present("methods", "pairs", "critical-difference", "profile")],
        ),
        Section(
            "Over the seeds", present("rank_sums", *(stem for stem in parts if stem.startswith("boxes")))
        ),
        Section("By size and kind", present("by_size", "by_kind")),
        Section("Convergence", present(*(stem for stem in parts if stem.startswith("convergence")))),
        Section("By instance", present("medians", "summary", "instances")),
        Section("Runs without a schedule", present("unsolved")),
        Section("Settings", present("settings")),
    ]
    return [section for section in sections if section.blocks]


def _settings(campaign: Campaign) -> ReportTable:
    given: dict[tuple[str, str], list[str]] = {}
    seeds: dict[str, set[int]] = {}
    for (name, method), series in campaign.manifest.series.items():
        given.setdefault((method, _pairs(series.settings)), []).append(name)
        seeds.setdefault(method, set()).update(series.seeds)
    everywhere = len(campaign.manifest.instances)
    rows = [
        (method, "all" if len(names) == everywhere else listed(names), len(seeds[method]), settings or None)
        for (method, settings), names in given.items()
    ]
    notes = [
        # The CPU's seconds are each run's own, and tell nothing of its machine.
        *_distinct("Hardware", ({**run.hardware, "cpu_seconds": None} for run in campaign.runs)),
        *_distinct("Versions", (run.versions for run in campaign.runs)),
    ]
    frame = pd.DataFrame(rows, columns=["method", "instances", "seeds", "settings"])
    return ReportTable(frame, "What each method was given", notes)


def _distinct(title: str, records: Iterable[Mapping[str, Any]]) -> list[str]:
    return [f"{title}: {text}." for text in dict.fromkeys(map(_pairs, records)) if text]


def _pairs(values: Mapping[str, Any]) -> str:
    texts = {
        name: f"({_pairs(each)})" if isinstance(each, Mapping) else each for name, each in values.items()
    }
    return ", ".join(f"{name} {text}" for name, text in texts.items() if text is not None)


def _markdown(title: str, lead: str, sections: Sequence[Section], pictures: Mapping[str, Picture]) -> str:
    stems = {picture: stem for stem, picture in pictures.items()}

    def text(block: Block) -> str:
        if isinstance(block, ReportTable):
            return block.markdown().rstrip()
        if isinstance(block, Picture):
            return f"![{stems[block]}]({stems[block]}.png)\n\n{markdown_text(block.caption)}"
        return f"> {markdown_text(block.text)}" if isinstance(block, Alert) else markdown_text(block)

    parts = [f"# {markdown_text(title)}", text(lead)]
    for section in sections:
        parts += [f"## {section.title}", *map(text, section.blocks)]
    return "\n\n".join(parts) + "\n"
