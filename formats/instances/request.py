"""What passes between `load` and the reader of a layout."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...problem import Instance, Time

Format = Literal["fjs", "jsp", "dag", "taillard", "matrix", "flow", "fjsw", "plans", "ipps"]

SWAPPED = (
    "this looks like a schedule, not an instance; are the two arguments swapped? The instance comes first"
)
UNRECOGNISED = (
    "the layout is not recognised. docs/formats.md describes the known layouts, and a plain table of "
    "operations to use instead (`apsbench convert zg17 example.xlsx` writes one)"
)


@dataclass(frozen=True)
class Request:
    """The instance's name and the user's flags. A reader adds to `notes` what the user should know."""

    name: str = "instance"
    format: str | None = None
    ineligible: Time | str | None = None
    machine_columns: tuple[str, ...] | None = None
    notes: list[str] = field(default_factory=list)


class Part(NamedTuple):
    """One instance of a file, not yet read, with the name that the file lists it under."""

    read: Callable[[Request], Instance]
    name: str | None = None
