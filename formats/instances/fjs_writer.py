"""Writing the flexible job shop layout, for the instances that it can hold."""

import warnings
from collections.abc import Iterator, Sequence

from ...problem import InputError, InputWarning, Instance, LimitError, Machine, Operation, Rules
from ...problem.features import PAPER, require_support
from ...problem.limits import MAX_FILE_BYTES
from ...problem.precedence import topological_order
from ...problem.times import as_written, time_text
from .summary import FEATURE_TITLES, features, flexibility

Jobs = Sequence[Sequence[Operation]]

# Whether it can hold the other keys of the paper depends on their values: see `_losses`.
SUPPORTED = PAPER - {"weight"}
_FEATURES_HELD = ("setups", "machine_setups", "decimal_times")
_WARNED_OF = ("origin", "time_unit")  # Like labels, these change no schedule.


def instance_to_fjs(instance: Instance) -> str:
    """Machines count from 1. Raises `InputError` if data would be lost, and warns if only names would."""
    require_support(instance, SUPPORTED, "the .fjs layout", advice="write .json instead")
    if lost := _losses(instance):
        raise InputError(f"the .fjs layout would lose the instance's {', '.join(lost)}; write .json instead")
    jobs = [topological_order(order.operations) for order in instance.orders]
    numbers = {machine.id: number for number, machine in enumerate(instance.machines, 1)}
    # With a third number, the file cannot be taken for a job shop.
    lines = [f"{len(jobs)} {len(numbers)} {flexibility(instance):g}"]
    lines += [" ".join([str(len(job)), *(_options(step, numbers) for step in job)]) for job in jobs]
    if instance.setups or any(machine.setups is not None for machine in instance.machines):
        lines += _matrices(instance, jobs)
    if _has_own_names(instance, jobs):
        message = "the .fjs layout holds no names or description: ids will read back as J1, J1-1 and M1"
        warnings.warn(message, InputWarning, stacklevel=4)
    unheld = {
        "origin": instance.origin,
        "time_unit": instance.time_unit,
        "labels": any(order.labels for order in instance.orders),
    }
    if dropped := [key for key, value in unheld.items() if value]:
        message = f"the .fjs layout does not hold the instance's {', '.join(dropped)}; .json and .xlsx do"
        warnings.warn(message, InputWarning, stacklevel=4)
    return "\n".join(lines) + "\n"


def _losses(instance: Instance) -> list[str]:
    lost = [
        FEATURE_TITLES[feature]
        for feature in features(instance)
        if feature not in (*_FEATURES_HELD, *_WARNED_OF)
    ]
    return lost if instance.rules == Rules() else [*lost, f"rules ({instance.rules})"]


def _options(operation: Operation, numbers: dict[str, int]) -> str:
    pairs = (
        f"{numbers[machine]} {time_text(as_written(time))}" for machine, time in operation.unit_times.items()
    )
    return " ".join([str(len(operation.unit_times)), *pairs])


def _matrices(instance: Instance, jobs: Jobs) -> Iterator[str]:
    """Job × job if each job keeps to one family, else operation × operation."""
    by_job = all(step.setup_family == job[0].setup_family for job in jobs for step in job)
    families = [step.setup_family for job in jobs for step in (job[:1] if by_job else job)]
    if 2 * len(instance.machines) * len(families) ** 2 > MAX_FILE_BYTES:
        raise LimitError(
            f"setup matrices of {len(families):,} × {len(families):,} would be past the limit of "
            f"{MAX_FILE_BYTES // 2**20} MB a file; write .json instead"
        )
    for machine in instance.machines:
        yield ""
        yield from _matrix(instance, machine, families)


def _matrix(instance: Instance, machine: Machine, families: Sequence[str]) -> Iterator[str]:
    table = instance.setups if machine.setups is None else machine.setups
    for earlier in families:
        row = {later: time_text(as_written(time)) for later, time in table.get(earlier, {}).items()}
        yield " ".join([row.get(later, "0") for later in families])


def _has_own_names(instance: Instance, jobs: Jobs) -> bool:
    return (
        bool(instance.description)
        or any(m.id != f"M{n}" or m.plant is not None for n, m in enumerate(instance.machines, 1))
        or any(order.id != f"J{n}" for n, order in enumerate(instance.orders, 1))
        or any(
            step.id != f"J{n}-{k}" or step.family not in (None, f"J{n}")
            for n, job in enumerate(jobs, 1)
            for k, step in enumerate(job, 1)
        )
    )
