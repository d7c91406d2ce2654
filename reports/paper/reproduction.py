"""Regenerate the paper's tables and figures, and test its claims."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...campaigns.run import Run
from ...formats.files.output import PathLike, check_output, prepare_folder, write_file
from ..layout.style import FIGURE_FORMATS
from ..layout.tables import SUFFIXES, paragraph, write_table
from .claims import Claim, claims
from .findings import find
from .page import paper_page, paper_pictures, paper_tables

PAGE = "index.html"
_FILES = (
    PAGE,
    *(
        f"{stem}{suffix}"
        for stem in ("claims", "rules", "table7", "table8", "fitness")
        for suffix in SUFFIXES
    ),
    *(f"figure{number}.{form}" for number in (3, 4, 5, 6, 9, 10, 15, 16, 17) for form in FIGURE_FORMATS),
)


@dataclass(frozen=True)
class Reproduction:
    """The page that was written, the claims and the alerts on it, and the runs that failed."""

    page: Path
    claims: list[Claim]
    alerts: list[str]
    failures: list[Run]

    def to_dict(self) -> dict[str, Any]:
        """The object that `paper --json` prints."""
        listed = [claim._asdict() for claim in self.claims]
        return {
            "page": str(self.page),
            "claims": listed,
            "alerts": self.alerts,
            "failed_runs": len(self.failures),
        }

    def __str__(self) -> str:
        verdicts = (
            paragraph(f"{source}: {claim}") + "\n" + paragraph(f"{verdict.upper()}. {computed}")
            for source, claim, computed, verdict in self.claims
        )
        return "\n\n".join([*verdicts, *(paragraph(f"Note: {alert}") for alert in self.alerts)])


def paper(
    out: PathLike, *, quick: bool = False, on_progress: Callable[[str, int, int], None] | None = None
) -> Reproduction:
    """Write one page, and each of its tables and figures as files of their own.

    Runs that the folder `out` already holds are verified again and reused. `quick` takes fewer seeds and
    shorter limits. `on_progress` is called with the table at work, and its finished and total steps.
    """
    folder = prepare_folder(out)
    for name in _FILES:
        check_output(folder / name)
    findings = find(folder, quick, on_progress or (lambda table, done, total: None))
    listed = claims(findings)
    tables, pictures = paper_tables(findings, listed), paper_pictures(findings)
    for stem, table in tables.items():
        write_table(table, folder, stem)
    for stem, picture in pictures.items():
        for name, content in picture.files(stem).items():
            write_file(folder / name, content)
    write_file(folder / PAGE, paper_page(findings, tables, pictures))
    return Reproduction(folder / PAGE, listed, findings.alerts, findings.failures)
