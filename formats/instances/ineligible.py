"""Warning of a number such as 9999, which may mark an ineligible machine and not be a time."""

import re
from collections import Counter
from collections.abc import Sequence

from ...problem import Operation


def ineligible_mark_warning(operations: Sequence[Operation]) -> str:
    """A note if the longest time is like 99 or 1000, and is far above the others or very frequent."""
    counts = Counter(time for each in operations for time in each.unit_times.values())
    *others, longest = sorted(counts)
    stands_out = others and (longest > 9 * others[-1] or counts[longest] > len(operations))
    if stands_out and re.fullmatch("9{2,}|10{3,}", str(longest)):
        return f"{longest} is read as a time; {ineligible_advice(longest)}"
    return ""


def ineligible_advice(value: object) -> str:
    """How to declare the value as the mark of an ineligible machine."""
    return f"if it marks an ineligible machine, say --ineligible {value}"
