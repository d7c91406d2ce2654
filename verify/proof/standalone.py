"""Checking a bundle: the two JSON files of a folder, as they are now."""

import hashlib
from pathlib import Path
from typing import Any

from .claim import Proved, why_unchecked
from .facts import Facts
from .instance import Instance
from .limits import ProofError
from .reading import decimal, parse, typed
from .replay import replay
from .schedule import measure


def check_folder(folder: Path) -> int:
    """Print what holds. Returns the exit code: 0 for a checked optimum or checked infeasibility, else 1."""
    try:
        instance = Instance(_read(folder / "instance.json"))
        certificate = typed(_read(folder / "certificate.json"), dict, "the certificate")
        sizes = f"{len(instance.operations)} operations, {len(instance.machines)} machines"
        rules = ", ".join(f"{switch}={value}" for switch, value in instance.rules.items())
        print(f"problem: {sizes}, {rules}, objective={instance.objective}")
        _report_schedule(instance, certificate.get("operations"))
        proved = _report_proof(instance, certificate.get("proof"))
        reason = why_unchecked(instance, certificate, proved)
    except ProofError as error:
        reason = str(error)
    if reason is not None or proved is None:
        print(f"NOT CHECKED: {reason}")
        return 1
    claim = "there is no schedule" if proved.bound is None else f"the optimum is {_digits(proved.bound)}"
    print(f"CHECKED: {claim}")
    return 0


def _read(path: Path) -> Any:
    try:
        data = path.read_bytes()
        print(f"{path.name}: SHA-256 {hashlib.sha256(data).hexdigest()}")
        return parse(data.decode("utf-8-sig"))
    except (OSError, UnicodeError, ProofError) as error:
        raise ProofError(f"{path.name} cannot be read: {error}") from None


def _report_schedule(instance: Instance, rows: object) -> None:
    try:
        if rows:
            value = _digits(decimal(measure(instance, rows)["value"]))
            print(f"checked upper bound: {value}, the {instance.objective} of a feasible schedule")
    except ProofError as error:
        print(f"no upper bound, since the schedule is infeasible: {error}")


def _report_proof(instance: Instance, proof: object) -> Proved | None:
    if proof is None:
        return None
    try:
        proved = replay(Facts(instance), proof)
    except ProofError as error:
        raise ProofError(f"the proof fails: {error}") from None
    bound = "infinite" if proved.bound is None else _digits(proved.bound)
    print(f"checked lower bound: {bound}, by the replayed proof")
    return proved


def _digits(value: Any) -> str:
    """Without an exponent."""
    return str(value) if isinstance(value, int) else f"{value:f}"
