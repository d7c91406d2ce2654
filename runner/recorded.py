"""A bundled instance's record as a certificate, so that anyone can check it."""

from ..formats.catalogue.records import best, proof_path, read_proof, record_of
from .certificate import Certificate


def best_certificate(name: str) -> Certificate:
    """The best schedule and bound known for a bundled instance, with the proof if the package holds it.

    Nothing is replayed here: `check_certificate` does that.
    """
    record = record_of(name)
    proof = read_proof(proof_path(record.name))
    return Certificate(
        instance=record.name,
        instance_hash=record.instance_hash,
        method="record",
        rules=record.rules,
        status="optimal" if record.optimal else "feasible",
        makespan=record.upper_bound,
        lower_bound=record.lower_bound,
        seconds=0.0,
        seed=0,
        schedule=best(name),
        parameters={"schedule_by": record.schedule_by, "bound_by": record.bound_by},
        versions={},
        checked_bound=None if proof is None else record.checked_bound,
        checked=proof is not None and record.checked and record.optimal,
        proof=proof,
    )
