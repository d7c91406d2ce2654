"""A bundled instance's record as a certificate, so that anyone can check it."""

from ..formats.catalogue.records import (
    bundled_instance,
    proof_path,
    read_proof,
    read_schedule,
    record_of,
    record_path,
)
from ..verify.proof import Proved
from .certificate import Certificate, with_proof


def best_certificate(name: str) -> Certificate:
    """The best schedule and bound known for a bundled instance, with the proof if the package holds it.

    The proof was replayed when it was stored. `check_certificate` replays it again.
    """
    record, instance = record_of(name), bundled_instance(name)
    certificate = Certificate(
        instance=record.name,
        instance_hash=record.instance_hash,
        method="record",
        rules=record.rules,
        status="optimal" if record.optimal else "feasible",
        makespan=record.upper_bound,
        lower_bound=record.lower_bound,
        seconds=0.0,
        seed=0,
        schedule=read_schedule(record_path(record.name), instance),
        parameters={"schedule_by": record.schedule_by, "bound_by": record.bound_by},
        versions={},
    )
    if (proof := read_proof(proof_path(record.name))) is None or record.checked_bound is None:
        return certificate
    return with_proof(certificate, instance, proof, Proved(record.checked_bound))
