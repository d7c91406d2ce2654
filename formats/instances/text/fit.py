"""How well a text fits a layout, as the layout's reader judges it."""

from enum import IntEnum, auto
from typing import NamedTuple

from ....problem import Instance


class Fit(IntEnum):
    """From the best fit to the worst."""

    USUAL = auto()
    """The text has the shape in which the layout is published."""
    UNUSUAL = auto()
    """It has one unusual trait, such as jobs that revisit a machine."""
    RARE_LAYOUT = auto()
    """It has the usual shape of a layout with workers or routes, which far fewer files are in."""
    UNSUPPORTED = auto()
    """It has the usual shape of a layout whose problem apsbench cannot express."""
    REFLOWED = auto()
    """The counts add up, but the records do not end at line breaks."""
    LOOSE = auto()
    """The shape demands so little that numbers with another meaning could fit it too."""
    IMPLAUSIBLE = auto()
    """It has several unusual traits. Beside a better reading, this one is not mentioned."""
    NEEDS_FLAG = auto()
    """The numbers fit, but could mean something else, so they are read only with `--format`."""


class TextReading(NamedTuple):
    """The problem that a text holds in one layout, or None if apsbench cannot express it."""

    instance: Instance | None
    fit: Fit = Fit.USUAL
    caveat: str = ""
    """Why the layout may be the wrong one. It is not shown if `--format` names the layout."""
    note: str = ""
    """What the user should know in any case."""
