"""Numbers that may be no times, but marks of an ineligible machine."""

import re
from collections import Counter
from collections.abc import Sequence

from ...problem import Operation


def doubt_of_a_mark(operations: Sequence[Operation]) -> str:
    """A note if the longest time looks like a mark, and stands out by its size or by how often it comes."""
    counts = Counter(time for each in operations for time in each.unit_times.values())
    *others, longest = sorted(counts)
    stands_out = others and (longest > 9 * others[-1] or counts[longest] > len(operations))
    if stands_out and re.fullmatch("9{2,}|10{3,}", str(longest)):
        return f"{longest} is read as a time; {if_a_mark(longest)}"
    return ""


def if_a_mark(value: object) -> str:
    """The way out."""
    return f"if it marks an ineligible machine, say --ineligible {value}"
