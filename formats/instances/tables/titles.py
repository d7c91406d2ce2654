"""The known titles of the table of operations, and the titles that do not look like a machine's."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ....problem.errors import nearly_spells
from ....problem.features import TEXT_KINDS, Feature, Owner, columns_of
from ...files.names import unquoted
from ...files.sheet import Sheet, SheetRow
from ...files.table import Columns, has_no_value, shown, title_key
from .time_cells import TimeCells


def _with_suffixes(*words: str) -> tuple[str, ...]:
    return tuple(word + suffix for word in words for suffix in ("", "id", "no", "nr", "number", "name"))


KEYS: Mapping[str, Sequence[str]] = {
    "order": _with_suffixes("order", "job"),
    "operation": _with_suffixes("operation", "op", "task", "step"),
    # Each optional key is known by its title. Those that have other spellings too are listed again below.
    **{title: (title_key(title),) for title in (*columns_of("order"), *columns_of("operation"))},
    "lot size": ("lotsize", "quantity", "qty"),
    "unit load": ("unitload", "transferbatch"),
    "release date": ("releasedate", "release", "releasetime"),
    "due date": ("duedate", "due"),
    "after": ("after", "predecessor", "predecessors"),
    "family": ("family", "setupfamily"),
    "unit load from": ("unitloadfrom",),
    "fixed": ("fixed",),
    "fixed machine": ("fixedmachine",),
    "fixed start": ("fixedstart",),
    "route": (*_with_suffixes("route"), "routes"),
    "worker": _with_suffixes("worker"),
    # Instead of a column for each machine, a table may have a row for each.
    "machine": (*_with_suffixes("machine", "resource"), "machines"),
    "time": ("time", "duration", "processingtime", "unittime", "unittimes", "timeperunit"),
    "time per lot": ("timeperlot", "lottime"),
}
HEADER = Columns(KEYS, ("order", "operation"))
PRODUCT = _with_suffixes("product")
LISTS = ("after", "unit load from", "route")
# Machines may have these names too, and those on the sheet Machines take precedence.
ALSO_MACHINES = ("route", "worker", "per lot", "time per lot", "fixed worker")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")

_KEY_BY_SPELLING = {spelling: key for key, spellings in KEYS.items() for spelling in spellings}
# Words such as "machine", "time" and "job" are common in the titles of machines too, as is "Router".
_DISTINCTIVE = {
    spelling: key
    for spelling, key in _KEY_BY_SPELLING.items()
    if key not in ("machine", "time", "route", "worker") and (key not in HEADER.required or spelling == key)
}
_START = re.compile("(?:start|begin)(?:time|date)?")
# Whole titles of data that bear on a schedule, but that a table of operations cannot hold.
_UNSUPPORTED = re.compile(
    r"(?:id|no|nr|index|row|pos|position|seq|sequence|priority|prio|lot|batch|batchsize|size|amount|demand|units"
    r"|plant|factory|capacity|costs?|price|total|sum|min|max|mean|average|end|finish|duration|time|successors?"
    r"|before|next|prev|previous|precedence|pred|workers?|operators?|(?:setup|changeover|transport|travel|arrival"
    r"|ready|delivery|lead|total|run|cycle)(?:times?|date)?)\d*"
)
# What a title speaks of. Some words tell so wherever they stand. Others do only as its last word, since
# "End mill" and "Batch oven" are machines, or only as the whole title, since "Deep drawing" is one too.
_SUBJECTS = {
    "a date": (
        "dates?|earliest|latest|promised?|delivery|arrival|eta",
        "start|begin|end|finish|ready|available|availability|week|month|year|shipped|created|needed",
        "day|ship|shift|not before|not after|(?:start|end|finish|need|needed|ship|ready) (?:by|at|on)",
    ),
    "an amount": (
        "amounts?|qty|quantit(?:y|ies)|pieces|pcs|labou?r|workers|operators|machines"
        "|(?:number|no|nr) of|percent|kg",
        "count|units|parts|items|size|volume|mass|length|width|height|thickness|diameter|stock|demand|scrap|yield",
        "area|depth|crew|staff|people|persons|ordered|efficiency|temperature|speed|(?:wait|queue) time",
    ),
    "money": (
        "costs?|prices?|revenue|profit|margin|penalty|wages?|budget|eur|euros?|usd|gbp|chf|[$€£¥]",
        "value|rate|fee|sales",
        "money",
    ),
    "an identifier": (
        "sku|ean|priority|customer|client|supplier|vendor|invoice",
        "id|no|nr|num|number|code|key|ref|reference|index|seq|sequence|position|rev|revision|version"
        "|type|group|grade|#",
        "material|drawing|part|item|article|product|project|serial|route|routing|tool|work ?cent(?:er|re)",
    ),
}
_TITLES_BY_SUBJECT = {
    subject: re.compile(rf"(?:.* )?(?:{anywhere})(?: .*)?|(?:.* )?(?:{last})|{whole}")
    for subject, (anywhere, last, whole) in _SUBJECTS.items()
}
_UNIT_OF_NO_TIME = re.compile(
    r"(?i)[(\[]\s*(?:[$€£¥%]|(?:eur|usd|gbp|chf|kg|mm|cm|pcs|pieces|units|parts)\b)"
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*]")
_LABEL = re.compile(r"(?is)label ?:(.*\S.*)")
_ANSWERS = {
    "yes": True,
    "y": True,
    "true": True,
    "1": True,
    "x": True,
    "no": False,
    "false": False,
    "0": False,
}


def cell_reader(feature: Feature, times: TimeCells) -> Callable[[Sheet, SheetRow, int | None], Any]:
    """The method that reads a cell of an optional key's column."""
    if feature.kind in TEXT_KINDS:
        return Sheet.name
    if is_moment(feature):
        return partial(times.moment, meaning="earliest" if feature.kind == "earliest" else "latest")
    readers: Mapping[str, Callable[..., Any]] = {"count": Sheet.count, "weight": Sheet.time, "flag": _flag}
    return readers.get(feature.kind, times.duration)


def _flag(sheet: Sheet, row: SheetRow, column: int | None) -> bool | None:
    if has_no_value(text := sheet.text(row, column)):
        return None
    if (answer := _ANSWERS.get(str(text).casefold())) is None:
        raise sheet.fault(row, column, f"expected yes or no, not {shown(text)}")
    return answer


def is_moment(feature: Feature) -> bool:
    """Whether a key may be a date. A machine's limit, its capacity, is a duration."""
    return feature.kind == "earliest" or (feature.kind == "limit" and feature.owner == "order")


def time_columns(owner: Owner) -> list[str]:
    """The titles of the optional keys whose cells hold moments or durations."""
    return [title for title, feature in columns_of(owner).items() if feature.kind in ("earliest", "limit")]


def label_in(title: str) -> str | None:
    """The label that a title such as `label: customer` names."""
    return unquoted(match[1]) if (match := _LABEL.fullmatch(title)) else None


def number_columns(*owners: Owner) -> list[str]:
    """The titles of the optional keys whose cells hold numbers."""
    columns = (column for owner in owners for column in columns_of(owner).items())
    return [title for title, feature in columns if feature.kind not in TEXT_KINDS]


def key_of(title: str) -> str | None:
    """The key in `KEYS` that a title stands for."""
    return _KEY_BY_SPELLING.get(title_key(title))


def is_total(label: object) -> bool:
    """Whether a row's label says that it sums up the others."""
    return title_key(str(label)) in ("total", "totals", "sum")


def is_start(title: str) -> bool:
    """Whether a title is that of a schedule's start times."""
    return _START.fullmatch(title_key(title)) is not None


def is_unsupported(title: str) -> bool:
    """Whether a title is one such as `priority` or `setup time`, which must not be left out in silence."""
    return is_start(title) or _UNSUPPORTED.fullmatch(title_key(title)) is not None


def subject_of(title: str) -> str | None:
    """Whether a title speaks of a date, an amount, money or an identifier, and so hardly of a machine."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", title[:200]))
    words = " ".join(re.findall(r"[^\W\d_]+|\d+|[$€£¥#]", spaced.casefold()))
    found = next((subject for subject, titles in _TITLES_BY_SUBJECT.items() if titles.fullmatch(words)), None)
    return found or ("an amount or money" if _UNIT_OF_NO_TIME.search(title) else None)


def misspelt_key(title: str) -> str | None:
    """The key whose spelling a title misses by a letter or two."""
    spellings = (each for each in _DISTINCTIVE if len(each) > 3 and nearly_spells(title_key(title), each))
    return _DISTINCTIVE.get(next(spellings, ""))


def mentions_key(title: str) -> bool:
    """Whether a title has the words of a key among others, as `required material qty` does."""
    words = re.findall(r"[^\W\d_]+", title[:200].casefold())
    runs = {"".join(words[start : start + length]) for start in range(len(words)) for length in (1, 2)}
    return not runs.isdisjoint(_DISTINCTIVE)
