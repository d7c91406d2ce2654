"""How many optima `certify --proof` checks, with finding the schedule and the replay included.

python benchmarks/proof_targets.py classic --cpsat     65 job shops in 60 s, with CP-SAT's count beside it
python benchmarks/proof_targets.py barnes              Barnes's 21 flexible job shops in 60 s
python benchmarks/proof_targets.py random              ten random job shops of 15 × 15 in 30 s
python benchmarks/proof_targets.py flexible            Hurink's and Brandimarte's sets in 20 s
python benchmarks/proof_targets.py tardiness           the weighted tardiness of Lawrence's job shops in 60 s
python benchmarks/proof_targets.py dated               generated shops with dates, each objective, in 60 s
python benchmarks/proof_targets.py suite               the suite and Table 9's instances in 60 s
python benchmarks/proof_targets.py open                checked bounds beside the listed ones, in 60 s

It also runs under an earlier release, to compare the two.
"""

import argparse
import random
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from dated_quality import DATES
from dated_variants import with_due_dates
from public_data import DEFAULT_FOLDER, named_files, set_files

import apsbench
from apsbench import Instance, Machine, Operation, Order
from apsbench.campaigns.versions import hardware
from apsbench.problem import ALL_RULES
from apsbench.problem.bundled import bundled_names
from apsbench.problem.objectives import OBJECTIVES

REPLAY_ALLOWANCE = 2.0  # A replay counts as slow if it takes so many seconds more than the search.


def loaded(paths: list[Path]) -> Iterator[Instance]:
    return (replace(apsbench.load(path), name=path.stem) for path in paths)


def classic(options: argparse.Namespace) -> Iterator[Instance]:
    return loaded(set_files(options.data, "classic"))


def barnes(options: argparse.Namespace) -> Iterator[Instance]:
    return loaded(set_files(options.data, "barnes"))


def flexible(options: argparse.Namespace) -> Iterator[Instance]:
    return loaded(set_files(options.data, "hurink", "brandimarte"))


def random_job_shops(options: argparse.Namespace) -> Iterator[Instance]:
    """As Taillard's: each job visits all machines in a random order, for 1 to 99 each."""
    names = [f"M{number}" for number in range(15)]
    for seed in range(options.first_seed, options.first_seed + 10):
        rng, orders = random.Random(seed), []
        for job in range(15):
            ids = [f"o{job}-{step}" for step in range(15)]
            steps = [
                Operation(ids[step], {machine: rng.randint(1, 99)}, after=ids[:step][-1:])
                for step, machine in enumerate(rng.sample(names, 15))
            ]
            orders.append(Order(f"K{job}", steps))
        yield Instance(list(map(Machine, names)), orders, name=f"random-{seed}")


def tardiness(options: argparse.Namespace) -> Iterator[Instance]:
    return map(with_due_dates, loaded(named_files(options.data, "la01", "la17", "la18", "la16")))


def dated(options: argparse.Namespace) -> Iterator[Instance]:
    for size in options.sizes:
        plants, machines = (2, 6) if size < 30 else (3, 9)
        for number, objective in enumerate(OBJECTIVES):
            seed = options.first_seed + number
            shop = apsbench.generate(
                orders=round(size / 4.2),
                operations=size,
                plants=plants,
                machines=machines,
                seed=seed,
                **DATES,
            )
            rules = ALL_RULES[seed % len(ALL_RULES)]
            yield replace(shop, name=f"dated{size}-{seed}-{objective}", rules=rules, objective=objective)


def suite(options: argparse.Namespace) -> Iterator[Instance]:
    return (apsbench.load(name) for name in bundled_names())


def open_instances(options: argparse.Namespace) -> Iterator[Instance]:
    known = apsbench.load_best_known(options.data / "best-known.csv")
    paths = [*set_files(options.data, "behnke", "hurink", "dauzere"), *named_files(options.data, "mk10")]
    return loaded(
        [p for p in paths if p.stem in known and known[p.stem].lower_bound != known[p.stem].upper_bound]
    )


PARTS = {
    "classic": (classic, 60),
    "barnes": (barnes, 60),
    "random": (random_job_shops, 30),
    "flexible": (flexible, 20),
    "tardiness": (tardiness, 60),
    "dated": (dated, 60),
    "suite": (suite, 60),
    "open": (open_instances, 60),
}


def run(part: str, options: argparse.Namespace) -> None:
    instances, usual_seconds = PARTS[part]
    limits = {"time_limit": options.seconds or usual_seconds, "workers": options.workers}
    known = apsbench.load_best_known(options.data / "best-known.csv") if part == "open" else {}
    chosen = (each for each in instances(options) if any(fnmatch(each.name, name) for name in options.only))
    count = checked = by_cpsat = slow_replays = 0
    for instance in list(chosen)[:: options.every]:
        began = time.process_time()
        found = apsbench.certify(instance, proof=True, **limits)
        times, proof = found.parameters["proof"], found.proof or {}
        search, replay = times.get("search_seconds", 0), times.get("replay_seconds", 0)
        size = sum(map(len, proof.get("lines", [proof.get("lines_gzip", "")])))
        row = (
            f"  {instance.name}: {'checked' if found.checked else 'OPEN'}, {found.value}, checked bound "
            f"{found.checked_bound}; {found.seconds:.1f} s (search {search:.1f}, replay {replay:.1f}, "
            f"CPU {time.process_time() - began:.1f}), {size / 1e6:.2f} MB stored"
        )
        if instance.name in known:
            row += f"; listed {known[instance.name].lower_bound} to {known[instance.name].upper_bound}"
        if options.cpsat:
            other = apsbench.solve(instance, "cpsat", **limits)
            by_cpsat += other.status == "optimal"
            row += f"; CP-SAT {other.lower_bound} to {other.value} in {other.seconds:.1f} s"
        print(row, flush=True)
        count, checked = count + 1, checked + found.checked
        slow_replays += replay > search + REPLAY_ALLOWANCE
    beside = f"; CP-SAT claims {by_cpsat} optima" if options.cpsat else ""
    print(f"{part}: {checked} of {count} checked; {slow_replays} slow replays{beside}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--data", type=Path, default=DEFAULT_FOLDER, help="the folder of public instances")
    parser.add_argument("--seconds", type=float, help="for each instance, in place of the part's own limit")
    parser.add_argument("--only", nargs="+", default=["*"], help="names or patterns, such as 'la2*'")
    parser.add_argument("--every", type=int, default=1, help="take only every nth instance")
    parser.add_argument("--cpsat", action="store_true", help="give CP-SAT the same time and workers")
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[24, 40], help="operations, for the part dated"
    )
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    warnings.simplefilter("ignore", apsbench.InputWarning)
    print(hardware(), flush=True)
    for part in options.parts:
        run(part, options)


if __name__ == "__main__":
    main()
