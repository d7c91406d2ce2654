"""How long `apsbench verify` takes as a whole process, and `check` alone. Exits 1 if a target is missed."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from apsbench.formats.instances.loading import save_instance
from apsbench.formats.schedules.loading import save_schedule
from apsbench.problem import Instance, Schedule
from apsbench.problem.bundled import BUNDLED_FOLDER
from apsbench.problem.generator import generate
from apsbench.problem.precedence import topological_order
from apsbench.verify import check

SIZES = (10_000, 100_000)
# Longer than any setup and trip of a generated instance together.
PAUSE = 200


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def one_at_a_time(instance: Instance) -> Schedule:
    """A feasible schedule that needs no solver. The generator's capacities admit the fastest machines."""
    rows, clock = [], 0
    for order in instance.orders:
        for operation in topological_order(order.operations):
            machine, unit_time = min(operation.unit_times.items(), key=lambda option: option[1])
            end = clock + order.lot_size * int(unit_time)
            rows.append((operation.id, machine, clock, end))
            clock = end + PAUSE
    return Schedule(rows)


def write_files(size: int, folder: Path) -> None:
    instance = generate(orders=size // 10, operations=size, plants=4, machines=40, families=20)
    schedule = one_at_a_time(instance)
    save_instance(instance, folder / f"{size}.json")
    save_schedule(schedule, folder / f"{size}.csv")
    began = time.process_time()
    feasible = check(instance, schedule, tolerance=0).feasible
    each = (time.process_time() - began) / size * 1e6
    print(f"check, {size:,} operations: {each:.1f} µs of CPU an operation, feasible: {feasible}", flush=True)


def verify(label: str, instance: str | Path, schedule: Path, repeats: int) -> Cost:
    """The quickest of some runs."""
    costs = []
    for _ in range(repeats):
        began = time.perf_counter()
        command = [sys.executable, "-m", "apsbench", "verify", str(instance), str(schedule)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{label}: verify did not pass the schedule")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        costs.append(Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes))
    cost = min(costs)
    print(f"verify, {label}: {cost.seconds:.2f} s ({cost.cpu_seconds:.2f} s of CPU), {cost.megabytes:.0f} MB")
    return cost


def main() -> None:
    small = verify("zg17", "zg17", BUNDLED_FOLDER / "zg17-table7.csv", 5)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory starts at its parent's, so the large instances are built elsewhere.
        with ProcessPoolExecutor(1) as pool:
            list(pool.map(write_files, SIZES, [folder] * len(SIZES)))
        medium, large = (
            verify(f"{size:,} operations", folder / f"{size}.json", folder / f"{size}.csv", 2)
            for size in SIZES
        )
    ratio = large.seconds / medium.seconds
    targets = {
        "zg17 in under 0.5 s": small.seconds < 0.5,
        "100,000 operations in under 8 s": large.seconds < 8,
        "100,000 operations in under 1 GB": large.megabytes < 1024,
        f"ten times the operations in at most fifteen times the time ({ratio:.1f})": ratio <= 15,
    }
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED'}: {target}")
    sys.exit(0 if all(targets.values()) else 1)


if __name__ == "__main__":
    main()
