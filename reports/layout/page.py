"""One self-contained HTML page from sections of text, tables and figures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from ...formats.files.escape import terminal_text
from .style import FIGURE_FORMATS, figure_bytes

if TYPE_CHECKING:
    from .tables import ReportTable

_TAG = re.compile(r"<[^<>]+>")
_ID_OR_REFERENCE = re.compile(r'(\sid="|href="#|url\(#)')


@dataclass(frozen=True)
class Picture:
    """A figure with its caption."""

    figure: Figure
    caption: str = ""

    def files(self, stem: str) -> dict[str, bytes]:
        """The figure in each format, by file name."""
        return {f"{stem}.{form}": figure_bytes(self.figure, form) for form in FIGURE_FORMATS}


@dataclass(frozen=True)
class Alert:
    """A paragraph that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. A string is a paragraph of plain text."""

    title: str
    blocks: "Sequence[str | Alert | ReportTable | Picture]"


def render_page(title: str, sections: Sequence[Section], *, lead: str = "") -> str:
    """A page that asks nothing of the network or of any other file."""
    return render_template("page.html", title=title, sections=sections, lead=lead)


def render_template(name: str, **values: Any) -> str:
    """Fill a file of templates/, escaping every value. base.html has the blocks style, body and script."""
    return _environment().get_template(name).render(values)


def inline_svg(figure: Figure, prefix: str = "") -> Markup:
    """A figure as an <svg> element. A `prefix` for its ids keeps several on one page apart."""
    text = figure_bytes(figure, "svg").decode()
    # matplotlib's one style rule would reach the whole page; base.html has it for figures alone.
    element = re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], count=1, flags=re.DOTALL)
    return Markup(_TAG.sub(lambda tag: _ID_OR_REFERENCE.sub(rf"\g<1>{prefix}", tag[0]), element))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=lambda value: terminal_text(value) if type(value) is str else value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["inline_svg"] = inline_svg
    environment.tests["picture"] = lambda block: isinstance(block, Picture)
    environment.tests["alert"] = lambda block: isinstance(block, Alert)
    return environment
