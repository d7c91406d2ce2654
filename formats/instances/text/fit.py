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
    REFLOWED = auto()
    """The counts add up, but the line breaks do not bear them out."""
    LOOSE = auto()
    """A shape that is so free that other numbers could pass too."""
    FAR_FETCHED = auto()
    """Several oddities at once: not worth a mention beside a better reading."""
    BY_FLAG = auto()
    """The numbers fit, but do not say what they mean."""


class Reading(NamedTuple):
    """The problem that a text holds in one layout, or None if apsbench cannot express it."""

    instance: Instance | None
    fit: Fit = Fit.USUAL
    why: str = ""
    """A doubt that the user should hear of. `--format` settles it."""
    note: str = ""
    """What the user should know even then."""
