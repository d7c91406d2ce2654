"""Finding the instances of a text that holds several, as OR-Library's and Taillard's files do."""

import re
from functools import partial

from ..request import Part
from .choice import instance_from_text
from .number_stream import without_comments

_NAME = re.compile(r"(?im)^[ \t]*+(?:instance|problem)(?:[ \t]*+:[ \t]*+|[ \t]++)(\S++)[ \t]*+$")
_SIZES_TITLE = re.compile(r"(?im)^[^\n\d]{0,40}jobs[^\n\d]{0,40}machines[^\n\d]*+\n\s*+\d++[ \t]++\d")
_NUMBERS = re.compile(r"(?m)^[ \t]*+\d[\d \t.,;]*+$")
_TWO_LINES_OF_NUMBERS = re.compile(rf"{_NUMBERS.pattern}\s*+\d++[ \t,;]++\d")


def parts_of_text(text: str) -> list[Part]:
    """Each part starts with a line `instance NAME`, or with the title of its sizes."""
    text = without_comments(text)
    for opening in (_NAME, _SIZES_TITLE):
        headings = _followed_by_numbers(list(opening.finditer(text)), text)
        if len(headings) > 1 or (headings and opening is _NAME):
            return _split(text, headings)
    return [Part(partial(instance_from_text, text))]


def _followed_by_numbers(headings: list[re.Match[str]], text: str) -> list[re.Match[str]]:
    """Drop headings that are mere prose. The last is kept, so that a file cut short there is an error."""
    ends = [heading.start() for heading in headings[1:]]
    kept = [
        heading
        for heading, end in zip(headings, ends, strict=False)
        if _NUMBERS.search(text, heading.start(), end)
    ]
    return kept + headings[-1:]


def _split(text: str, headings: list[re.Match[str]]) -> list[Part]:
    starts = [(heading.start(), heading[1] if heading.groups() else None) for heading in headings]
    # Lines of numbers above the first heading are an unnamed instance. A single one may be a year in prose.
    if _TWO_LINES_OF_NUMBERS.search(text, 0, starts[0][0]):
        starts.insert(0, (0, None))
    parts = []
    line = 1 + text.count("\n", 0, starts[0][0])
    for (start, name), (end, _) in zip(starts, [*starts[1:], (len(text), None)], strict=True):
        parts.append(Part(partial(instance_from_text, text[start:end], first_line=line), name))
        line += text.count("\n", start, end)
    return parts
