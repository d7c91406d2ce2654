"""How well a text fits a layout, as the layout's reader judges it."""

from enum import IntEnum, auto
from typing import NamedTuple

from ....problem import Instance


class Fit(IntEnum):
    """The best comes first."""

    USUAL = auto()
    """The shape in which the layout is published."""
    UNUSUAL = auto()
    """One oddity, such as jobs that come back to a machine."""
    FOREIGN = auto()
    """The usual shape of a layout that apsbench cannot express."""
    LOOSE = auto()
    """The line breaks do not bear the reading out, so other numbers could pass too."""
    FAR_FETCHED = auto()
    """Several oddities at once: not worth a mention beside a better reading."""
    BY_FLAG = auto()
    """The numbers fit, but do not say what they mean."""


class Reading(NamedTuple):
    """The problem that a text holds in one layout, or None if apsbench cannot express it."""

    instance: Instance | None
    fit: Fit = Fit.USUAL
    why: str = ""
    """What keeps the fit from being usual. `--format` settles it."""
    note: str = ""
    """What the user should know even then."""
