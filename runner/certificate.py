"""A certificate, and its file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, get_args

from ..formats.files.json_fields import as_list, as_object, as_text, fields
from ..formats.files.json_text import dump_json, parse_json, with_floats
from ..formats.files.output import PathLike, write_file
from ..formats.files.text_file import naming, read_text
from ..formats.schedules.certificate_json import (
    CERTIFICATE_FORMAT,
    CLAIMING_KEYS,
    RUN_KEYS,
    as_number,
    one_of,
    stated_in,
)
from ..problem import Instance, Result, Time
from ..verify.proof import Proved
from .replaying import unchecked_because

CrossCheckAnswer = Literal["confirmed", "timeout", "interrupted", "too large", "unsupported"]

_REQUIRED_KEYS = ("instance_hash", "rules", "status", "operations", *RUN_KEYS)


class CrossCheck(NamedTuple):
    """A second solver's answer to "no schedule is shorter than the lower bound"."""

    solver: str
    answer: CrossCheckAnswer
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Certificate(Result):
    """A result tied to its instance and its solvers. The schedule is verified.

    `checked_bound` is the bound that `proof` gave when it was replayed, and `checked` tells whether that
    covers the whole claim, of an optimum or of infeasibility. A higher `lower_bound` is unverified.
    """

    instance_hash: str
    versions: Mapping[str, str] = field(repr=False)
    cross_checks: tuple[CrossCheck, ...] = ()
    checked_bound: Time | None = None
    checked: bool = False
    proof: Mapping[str, Any] | None = field(default=None, repr=False)
    rounded: bool = field(default=False, repr=False)
    """Whether the bound concerns times that were rounded, and limits widened by the rounding error."""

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


def with_proof(
    certificate: Certificate, instance: Instance, proof: Mapping[str, Any], proved: Proved
) -> Certificate:
    """Add a proof whose replay gave `proved`, and set `checked` as `verify --proof` would."""
    certificate = replace(certificate, proof=proof, checked_bound=proved.bound)
    reason = unchecked_because(instance, stated_in(certificate.to_dict()), proved)
    return replace(certificate, checked=reason is None)


def load_certificate(path: PathLike) -> Certificate:
    """Read a certificate as it stands, without judging it: `check_certificate` does that."""
    text = read_text(path)
    with naming(path):
        document = parse_json(text)
        stated: dict[str, Any] = {"makespan": None, "lower_bound": None} | stated_in(document)
        stored = fields(document, "top level", _REQUIRED_KEYS, [*CLAIMING_KEYS, "reasons"])
        schedule = replace(stated.pop("operations"), makespan=stated["makespan"], rules=stated["rules"])
        reasons = as_list(stored.get("reasons", []), "reasons")
        versions = as_object(stored["versions"], "versions")
        return Certificate(
            **stated,
            schedule=schedule or None,
            instance=as_text(stored["instance"], "instance"),
            method=as_text(stored["method"], "method"),
            reasons=tuple(as_text(entry, "reasons") for entry in reasons),
            seconds=float(as_number(stored["seconds"], "seconds")),
            seed=int(as_number(stored["seed"], "seed")),
            parameters=with_floats(as_object(stored["parameters"], "parameters")),
            versions={name: as_text(version, f"versions.{name}") for name, version in versions.items()},
            cross_checks=tuple(
                _cross_check(entry, f"cross_checks[{number}]")
                for number, entry in enumerate(as_list(stored["cross_checks"], "cross_checks"))
            ),
        )


def _cross_check(entry: object, place: str) -> CrossCheck:
    stored = fields(entry, place, CrossCheck._fields, ())
    with naming(place):
        answer = one_of(get_args(CrossCheckAnswer), stored["answer"], "answer")
        seconds = float(as_number(stored["seconds"], "seconds"))
        return CrossCheck(as_text(stored["solver"], "solver"), answer, seconds)
