"""How long `certify` takes on the bundled instances, and up to which size it proves generated ones.

python benchmarks/certify_sizes.py                 every size, until most instances stay unproved
python benchmarks/certify_sizes.py --minutes 8     the same, but no run starts that could end later
"""

import argparse
import math
import statistics
import time

from apsbench.campaigns.versions import hardware
from apsbench.formats.instances.loading import load
from apsbench.problem import ALL_RULES, Instance
from apsbench.problem.generator import generate
from apsbench.runner.certificate import Certificate
from apsbench.runner.certify import certify

BUNDLED = ("zg17", "standin21", "standin33")
TARGET_SECONDS = 5


def generated(operations: int, seed: int) -> Instance:
    """With the 3 plants and 9 machines of Table 9's rows of 33 and 64 operations, and orders as long."""
    orders = max(1, round(operations / 4.2))
    return generate(orders=orders, operations=operations, plants=3, machines=9, seed=seed)


def outcome(certificate: Certificate) -> str:
    if certificate.status == "optimal":
        return f"{certificate.makespan} proved in {certificate.seconds:.2f} s"
    return f"{certificate.makespan} with bound {certificate.lower_bound} after {certificate.seconds:.0f} s"


def time_bundled(options: argparse.Namespace) -> None:
    for name in BUNDLED:
        own = load(name)
        for rules in ALL_RULES if options.all_rules or name == "zg17" else [own.rules]:
            instance = own.with_rules(rules.setup, rules.flow)
            certificate = certify(instance, time_limit=options.time_limit, workers=options.workers)
            met = certificate.status == "optimal" and certificate.seconds < TARGET_SECONDS
            verdict = f"target of {TARGET_SECONDS} s {'met' if met else 'MISSED'}"
            print(f"{name} under {rules}: {outcome(certificate)}; {verdict}", flush=True)


def most_are_proved(operations: int, options: argparse.Namespace, deadline: float) -> bool | None:
    """None if the time for the whole script ran out before a majority either way."""
    proved, tried = [], 0
    while tried < options.instances and time.monotonic() + options.time_limit <= deadline:
        instance = generated(operations, seed=tried)
        certificate = certify(instance, time_limit=options.time_limit, workers=options.workers)
        print(f"  {operations} operations, seed {tried}: {outcome(certificate)}", flush=True)
        tried += 1
        if certificate.status == "optimal":
            proved.append(certificate.seconds)
    median = f", in a median of {statistics.median(proved):.1f} s" if proved else ""
    print(f"{operations} operations: {len(proved)} of {tried} proved{median}", flush=True)
    if 2 * len(proved) > options.instances:
        return True
    return False if 2 * (tried - len(proved)) >= options.instances else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sizes", type=int, nargs="*", default=[32, 40, 48, 56, 64], help="operations")
    parser.add_argument("--instances", type=int, default=5, help="generated instances of each size")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each instance")
    parser.add_argument("--minutes", type=float, default=math.inf, help="for the whole script")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--all-rules", action="store_true", help="the stand-ins under all four rule sets")
    options = parser.parse_args()

    print(f"{hardware()['processor']}, {options.workers} workers, {options.time_limit:g} s an instance")
    deadline = time.monotonic() + 60 * options.minutes
    time_bundled(options)
    largest = None
    for operations in sorted(options.sizes):
        if (most := most_are_proved(operations, options, deadline)) is None:
            print(f"--minutes ran out before {operations} operations were settled")
        if not most:
            break
        largest = operations
    print(f"The largest size at which most instances were proved: {largest or 'none of these'}")


if __name__ == "__main__":
    main()
