"""How a generated instance departs from the paper's kind."""

from dataclasses import asdict, dataclass
from numbers import Real

from ..budget import check_whole
from ..errors import InputError

_LEAST_WHOLE = {"max_setup": 0, "trip": 0, "depth": 1, "eligible": 1, "unit_load": 1, "breaks": 0}
_MOST_WHOLE = 10**6
_MOST_SHARE = 100


@dataclass(frozen=True)
class ShopVariation:
    """The arguments of `generate` that have these names. None keeps the paper's value."""

    max_setup: int | None
    trip: int | None
    depth: int | None
    eligible: int | None
    unit_load: int | None
    spare_capacity: float | None
    due_dates: float | None
    releases: float | None
    breaks: int | None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is None:
                continue
            if name in _LEAST_WHOLE:
                check_whole(name, value, _LEAST_WHOLE[name], _MOST_WHOLE)
            elif (
                isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= _MOST_SHARE
            ):
                raise InputError(f"{name} must be a number from 0 to {_MOST_SHARE}, not {value!r}")
            object.__setattr__(self, name, int(value) if value == int(value) else float(value))

    @property
    def longest_setup(self) -> int:
        return 49 if self.max_setup is None else self.max_setup

    @property
    def trip_between_plants(self) -> int:
        return 50 if self.trip is None else self.trip

    @property
    def largest_load(self) -> int:
        return 10 if self.unit_load is None else self.unit_load

    def flags(self) -> dict[str, float]:
        """What was given, by the names of the command's flags."""
        return {name.replace("_", "-"): value for name, value in asdict(self).items() if value is not None}
