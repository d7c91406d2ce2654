"""Every exact method against enumeration, on tiny instances with times from 1 to 10^14 ticks.

python benchmarks/exact_numbers.py --minutes 4 --first 100000
"""

import argparse
import sys
import time
from collections import Counter
from itertools import count
from pathlib import Path

from tabulate import tabulate

from apsbench.campaigns.versions import hardware
from apsbench.problem import LimitError, SolverError

sys.path.insert(0, str(Path(__file__).parents[1]))  # The instances and the enumeration are the tests'.
from tests.support.magnitudes import ALWAYS_PROVED_DIGITS, METHODS, judge, numbered_instance
from tests.support.tiny import brute_force

VERDICTS = ("proved", "open", "refused", "wrong")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=float, default=4)
    parser.add_argument("--first", type=int, default=100_000, help="the first instance's number")
    parser.add_argument("--time-limit", type=float, default=2, help="seconds for each run")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    options = parser.parse_args()
    print(hardware(), flush=True)
    for method in options.methods:  # Compile before the clock starts.
        METHODS[method](numbered_instance(14)[0], options.time_limit)
    tally: Counter[tuple[str, bool, str]] = Counter()
    spent = dict.fromkeys(options.methods, 0.0)
    numbers = {method: count(options.first) for method in options.methods}
    while sum(spent.values()) < 60 * options.minutes:
        method, began = min(spent, key=spent.__getitem__), time.monotonic()  # All get the same time.
        instance, digits = numbered_instance(number := next(numbers[method]))
        try:
            verdict = judge(*METHODS[method](instance, options.time_limit), brute_force(instance))
        except LimitError:
            verdict = "refused"
        except SolverError:
            verdict = "wrong"
        is_large = digits > ALWAYS_PROVED_DIGITS
        if verdict == "wrong" or (verdict != "proved" and not is_large):
            print(f"{verdict}: {method} on instance {number}, with times to 10^{digits}", flush=True)
        tally[method, is_large, verdict] += 1
        spent[method] += time.monotonic() - began
    rows = [
        [method, f"{'above' if is_large else 'to'} 10^{ALWAYS_PROVED_DIGITS}"]
        + [tally[method, is_large, verdict] for verdict in VERDICTS]
        for method in options.methods
        for is_large in (False, True)
    ]
    print(tabulate(rows, ["method", "times", *VERDICTS], tablefmt="github"))
    sys.exit(any(verdict == "wrong" for *_, verdict in tally))


if __name__ == "__main__":
    main()
