"""Taking schedules, proofs and bounds into the records of the bundled instances, none of them unchecked."""

import json
import lzma
import math
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from apsbench import InputError, Instance, Schedule, SolverError, check
from apsbench.formats.catalogue.records import (
    Record,
    proof_path,
    read_proof,
    read_record,
    read_schedule,
    record_path,
)
from apsbench.formats.files.output import prepare_folder, write_file
from apsbench.problem.fingerprint import fingerprint
from apsbench.runner.replaying import replay
from apsbench.verify.proof import ProofError

ROOT = Path(__file__).parents[1]
# Compressed. Even if every instance had a proof of the first size, the wheel would stay under 3 MB.
MOST_BYTES_IN_THE_PACKAGE = 30_000
MOST_BYTES = 600_000


class Offer(NamedTuple):
    """What `by` has found. `bound` is not verified, so only one that is trusted belongs here."""

    by: str
    schedule: Schedule | None = None
    proof: object = None
    bound: int | None = None


@dataclass(frozen=True)
class Keeper:
    """The records and the small proofs lie in the package, and the larger proofs beside this file."""

    records: Path = ROOT / "formats/catalogue/records"
    large_proofs: Path = ROOT / "benchmarks/proofs"

    def record(self, name: str) -> Record | None:
        path = record_path(name, self.records)
        return read_record(path) if path.exists() else None

    def schedule(self, instance: Instance) -> Schedule | None:
        path = record_path(instance.name, self.records)
        return read_schedule(path, instance) if path.exists() else None

    def proof_paths(self, name: str) -> tuple[Path, Path]:
        return proof_path(name, self.records), proof_path(name, self.large_proofs)

    def proof(self, name: str) -> object:
        return next(filter(None, map(read_proof, self.proof_paths(name))), None)

    def take(self, instance: Instance, offer: Offer) -> list[str]:
        """Keep whatever is better, and say what that was. An offer with a false part changes nothing."""
        schedule = None if offer.schedule is None else _in_whole_times(instance, offer.schedule)
        proved = None if offer.proof is None else replayed_bound(instance, offer.proof)
        with self.lock():
            before, kept = self.record(instance.name), self.schedule(instance)
            if before is not None and (before.instance_hash, before.rules) != (
                fingerprint(instance),
                instance.rules,
            ):
                raise InputError(f"the record of {instance.name} is for another instance or other rules")
            if schedule is not None and (kept is None or schedule.makespan < kept.makespan):
                kept = schedule
            if kept is None:
                raise InputError(f"{instance.name} has no record yet, so it needs a schedule first")
            record = before or _first_record(instance, kept, offer.by)
            if kept is schedule:
                record = replace(record, upper_bound=kept.makespan, schedule_by=offer.by)
            notes = list(_refutations(record, proved, offer.bound))
            if record.lower_bound > record.upper_bound:
                record = replace(record, lower_bound=record.checked_bound or 0, bound_by="none")
            if offer.bound is not None and offer.bound > record.lower_bound:
                record = replace(record, lower_bound=offer.bound, bound_by=offer.by)
            if proved is not None and proved > (record.checked_bound or 0):
                if proved >= record.lower_bound:
                    record = replace(record, lower_bound=proved, bound_by=offer.by)
                if self._store_proof(instance.name, offer.proof):
                    record = replace(record, checked_bound=proved)
                else:
                    notes.append(
                        f"the proof of {proved} holds but is too large to keep: its bound is unverified"
                    )
            if record != before:
                write_file(record_path(instance.name, self.records), record_text(record, instance, kept))
        return [*notes, *_changes(before, record)]

    def lock(self) -> FileLock:
        """Held from reading to writing, so that two runs at once cannot undo each other's records."""
        return FileLock(Path(tempfile.gettempdir(), "apsbench-records.lock"), mode=0o666)

    def _store_proof(self, name: str, proof: object) -> bool:
        data = lzma.compress(json.dumps(proof, separators=(",", ":")).encode())
        if len(data) > MOST_BYTES:
            return False
        small, large = self.proof_paths(name)
        used, unused = (small, large) if len(data) <= MOST_BYTES_IN_THE_PACKAGE else (large, small)
        write_file(prepare_folder(used.parent) / used.name, data)
        unused.unlink(missing_ok=True)
        return True


def replayed_bound(instance: Instance, proof: object) -> int:
    """Raises `InputError` if the proof does not hold."""
    try:
        bound = replay(instance, proof).bound
    except ProofError as error:
        raise InputError(f"the proof fails: {error}") from None
    if bound is None:
        raise SolverError(f"a replayed proof says that {instance.name} has no schedule, but it has")
    return int(bound)


def _in_whole_times(instance: Instance, schedule: Schedule) -> Schedule:
    """Every time of a bundled instance is whole, so a feasible schedule stays so if its starts are cut."""
    verdict = check(instance, schedule)
    if verdict.feasible:
        # A solver's 6.9999999 means 7.
        schedule = Schedule(
            [(p.operation, p.machine, math.floor(round(p.start, 3))) for p in verdict.placements]
        )
        verdict = check(instance, schedule, tolerance=0)
    if not verdict.feasible:
        raise InputError(
            f"the schedule is infeasible under {instance.rules}: {verdict.violations[0].message}"
        )
    return replace(schedule, makespan=verdict.makespan)


def _first_record(instance: Instance, schedule: Schedule, by: str) -> Record:
    return Record(
        name=instance.name,
        orders=len(instance.orders),
        operations=len(instance.operations),
        plants=len({machine.plant for machine in instance.machines}),
        machines=len(instance.machines),
        rules=instance.rules,
        instance_hash=fingerprint(instance),
        lower_bound=0,
        checked_bound=None,
        upper_bound=schedule.makespan,
        bound_by="none",
        schedule_by=by,
    )


def _refutations(record: Record, proved: int | None, claimed: int | None) -> Iterator[str]:
    """A verified schedule refutes an unverified bound. If it refutes a proof, a checker is wrong."""
    best = record.upper_bound
    if max(proved or 0, record.checked_bound or 0) > best:
        raise SolverError(f"{record.name}: a verified schedule of {best} refutes a replayed proof")
    if claimed is not None and claimed > best:
        raise InputError(f"the bound {claimed} is false: a verified schedule takes {best}")
    if record.lower_bound > best:
        yield f"WARNING: this refutes the bound {record.lower_bound} of {record.bound_by}, which is dropped"


def _changes(before: Record | None, after: Record) -> Iterator[str]:
    for key, words in (("upper_bound", "best"), ("lower_bound", "bound"), ("checked_bound", "checked bound")):
        old, new = getattr(before, key, None), getattr(after, key)
        if old != new:
            yield f"{words} {'none' if old is None else old} -> {new}"


def record_text(record: Record, instance: Instance, schedule: Schedule) -> str:
    """What a record's file holds. The starts must be whole."""
    by_operation = {placement.operation: placement for placement in schedule}
    placements = [by_operation[operation.id] for operation in instance.operations]
    lines = (asdict(record), [p.machine for p in placements], [p.start for p in placements])
    return "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
