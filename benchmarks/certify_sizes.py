"""What `certify` proves, how long that takes, and how long the proof takes to replay.

python benchmarks/certify_sizes.py small            the bundled instances and 24 operations, each rule set
python benchmarks/certify_sizes.py sizes            up to which size most optima are replayed within 60 s
python benchmarks/certify_sizes.py standins gaps    the two large stand-ins; the gaps after 45 s
"""

import argparse
import statistics

from apsbench import Certificate, Instance, certify, generate, load
from apsbench.campaigns.versions import hardware
from apsbench.problem import ALL_RULES


def generated(operations: int, seed: int) -> Instance:
    """With the plants and machines of Table 9's nearest row, and orders as long."""
    plants, machines = (2, 6) if operations < 30 else (3, 9) if operations < 100 else (5, 15)
    orders = round(operations / 4.2)
    return generate(orders=orders, operations=operations, plants=plants, machines=machines, seed=seed)


def run(instance: Instance, seconds: float, options: argparse.Namespace, *, proof: bool) -> Certificate:
    found = certify(instance, time_limit=seconds, workers=options.workers, proof=proof)
    times = found.parameters["proof"]
    kilobytes = 0 if found.proof is None else sum(map(len, found.proof["lines"])) / 1000
    print(
        f"  {instance.name} ({instance.rules}): {found.makespan}, bound {found.lower_bound} "
        f"after {found.trace[-1].seconds:.1f} s, checked {found.checked_bound}; "
        f"{found.seconds:.2f} s in all; proof of {kilobytes:.0f} kB after {times.get('search_seconds')} s, "
        f"replayed in {times.get('replay_seconds')} s",
        flush=True,
    )
    return found


def seeds(options: argparse.Namespace) -> range:
    return range(options.first_seed, options.first_seed + options.instances)


def small(options: argparse.Namespace) -> None:
    instances = [*map(load, ("zg17", "standin21", "standin33")), *(generated(24, n) for n in seeds(options))]
    found = [
        run(each.with_rules(r.setup, r.flow), 60, options, proof=True)
        for each in instances
        for r in ALL_RULES
    ]
    slowest = max(each.seconds for each in found)
    print(f"{sum(each.checked for each in found)} of {len(found)} replayed, the slowest in {slowest:.2f} s")


def sizes(options: argparse.Namespace) -> None:
    for operations in options.sizes or [40, 48, 56, 64]:
        found = [run(generated(operations, seed), 60, options, proof=True) for seed in seeds(options)]
        print(f"{operations} operations: {sum(each.checked for each in found)} of {len(found)} replayed")


def standins(options: argparse.Namespace) -> None:
    run(load("standin64"), 120, options, proof=True)
    run(load("standin124"), 60, options, proof=False)


def gaps(options: argparse.Namespace) -> None:
    for operations in options.sizes or [64, 124]:
        found = [run(generated(operations, seed), 45, options, proof=False) for seed in seeds(options)]
        print(f"{operations} operations: mean gap {statistics.fmean(each.gap or 0 for each in found):.2%}")


def main() -> None:
    parts = {part.__name__: part for part in (small, sizes, standins, gaps)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--sizes", type=int, nargs="+", help="operations")
    parser.add_argument("--instances", type=int, default=5, help="generated instances of each size")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    print(f"{hardware()['processor']}, {options.workers} workers")
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
