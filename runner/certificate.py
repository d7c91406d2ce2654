"""A certificate, and its file."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from ..formats.files.json_fields import as_list, as_object, as_text, describe, fields
from ..formats.files.json_text import dump_json, parse_json, with_floats
from ..formats.files.output import PathLike, write_file
from ..formats.files.text_file import naming, read_text
from ..formats.schedules.json_parts import CERTIFICATE_FORMAT
from ..problem import OBJECTIVES, InputError, LateOrder, Placement, Result, Rules, Schedule, Status, Time
from ..problem.times import exact

Answer = Literal["confirmed", "timeout", "interrupted", "too large"]
_Word = TypeVar("_Word")

_KEYS = ("format", "instance_hash", "instance", "method", "rules", "status", "seconds", "seed")
_NESTED_KEYS = ("versions", "parameters", "cross_checks", "operations")
_OPTIONAL_KEYS = (
    *("makespan", "lower_bound", "objective", "value", "late_orders", "reasons"),
    *("checked", "checked_bound", "rounded", "proof"),
)


class CrossCheck(NamedTuple):
    """A second solver's answer to "no schedule is shorter than the lower bound"."""

    solver: str
    answer: Answer
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Certificate(Result):
    """A result tied to its instance and its solvers. The schedule is verified.

    `checked_bound` is the bound that `proof` gave when it was replayed, and `checked` tells whether that
    covers the whole claim, of an optimum or of infeasibility. Any more of `lower_bound` is a solver's word.
    """

    instance_hash: str
    versions: Mapping[str, str] = field(repr=False)
    cross_checks: tuple[CrossCheck, ...] = ()
    checked_bound: Time | None = None
    checked: bool = False
    proof: Mapping[str, Any] | None = field(default=None, repr=False)
    rounded: bool = field(default=False, repr=False)
    """Whether the bound concerns times that were rounded, and limits widened by what that can account for."""

    def to_dict(self) -> dict[str, Any]:
        """The object that `certify --json` prints and that a certificate's file holds."""
        return {
            "format": CERTIFICATE_FORMAT,
            "instance_hash": self.instance_hash,
            "versions": dict(self.versions),
            "cross_checks": [check._asdict() for check in self.cross_checks],
            "checked": self.checked,
            "checked_bound": self.checked_bound,
            "rounded": self.rounded,
            **super().to_dict(),
            "proof": self.proof,
        }

    def save(self, path: PathLike) -> None:
        """Write it as JSON, for `load_certificate` and `apsbench verify` to read."""
        write_file(path, dump_json(self.to_dict(), indent=2) + "\n")


def load_certificate(path: PathLike) -> Certificate:
    """Read a certificate as it stands, without judging it: `check_certificate` does that."""
    text = read_text(path)
    with naming(path):
        document = as_object(parse_json(text), "top level")
        if document.get("format") != CERTIFICATE_FORMAT:
            found = describe(document.get("format"))
            raise InputError(f"format: this version reads {CERTIFICATE_FORMAT!r}, not {found}")
        return _certificate(fields(document, "top level", (*_KEYS, *_NESTED_KEYS), _OPTIONAL_KEYS))


def _certificate(stored: dict[str, Any]) -> Certificate:
    rules = Rules(**fields(stored["rules"], "rules", [each.name for each in dataclasses.fields(Rules)], ()))
    makespan, bound = (_number(stored, key) if key in stored else None for key in ("makespan", "lower_bound"))
    placements = [
        Placement(**fields(entry, f"operations[{number}]", Placement._fields, ()))
        for number, entry in enumerate(as_list(stored["operations"], "operations"))
    ]
    versions = as_object(stored["versions"], "versions")
    return Certificate(
        instance=as_text(stored["instance"], "instance"),
        instance_hash=as_text(stored["instance_hash"], "instance_hash"),
        method=as_text(stored["method"], "method"),
        rules=rules,
        status=_one_of(get_args(Status), stored["status"], "status"),
        makespan=makespan,
        objective=_one_of(OBJECTIVES, stored.get("objective", "makespan"), "objective"),
        value=_number(stored, "value") if "value" in stored else None,
        late_orders=tuple(
            LateOrder(**fields(entry, "late_orders", LateOrder._fields, ()))
            for entry in as_list(stored.get("late_orders", []), "late_orders")
        ),
        reasons=tuple(as_text(entry, "reasons") for entry in as_list(stored.get("reasons", []), "reasons")),
        lower_bound=bound,
        seconds=float(_number(stored, "seconds")),
        seed=int(_number(stored, "seed")),
        schedule=Schedule(placements, makespan=makespan, rules=rules) if placements else None,
        parameters=with_floats(as_object(stored["parameters"], "parameters")),
        checked=stored.get("checked") is True,
        checked_bound=_number(stored, "checked_bound") if "checked_bound" in stored else None,
        proof=as_object(stored["proof"], "proof") if "proof" in stored else None,
        rounded=stored.get("rounded") is True,
        versions={name: as_text(version, f"versions.{name}") for name, version in versions.items()},
        cross_checks=tuple(
            _cross_check(entry, f"cross_checks[{number}]")
            for number, entry in enumerate(as_list(stored["cross_checks"], "cross_checks"))
        ),
    )


def _cross_check(entry: object, place: str) -> CrossCheck:
    stored = fields(entry, place, CrossCheck._fields, ())
    with naming(place):
        answer = _one_of(get_args(Answer), stored["answer"], "answer")
        return CrossCheck(as_text(stored["solver"], "solver"), answer, float(_number(stored, "seconds")))


def _number(stored: Mapping[str, Any], key: str) -> Time:
    with naming(key):
        return exact(stored[key])


def _one_of(words: tuple[_Word, ...], value: object, place: str) -> _Word:
    for word in words:
        if word == value:
            return word
    raise InputError(f"{place}: expected one of {', '.join(map(str, words))}, not {describe(value)}")
