"""How a generated instance departs from the paper's kind."""

from dataclasses import asdict, dataclass
from numbers import Real

from ..budget import check_whole
from ..errors import InputError

_WHOLE_RANGES = {
    **dict.fromkeys(("max_setup", "trip", "breaks"), (0, 10**6)),
    **dict.fromkeys(("depth", "eligible", "unit_load"), (1, 10**6)),
    **dict.fromkeys(("workers", "routes"), (1, 1000)),
    "shifts": (1, 3),
}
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
    workers: int | None
    routes: int | None
    shifts: int | None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is None:
                continue
            if name in _WHOLE_RANGES:
                check_whole(name, value, *_WHOLE_RANGES[name])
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
