"""Names in cells. One in double quotes is a JSON string, so that a table can hold any name."""

import json
import re
import unicodedata
from contextlib import suppress

from .json_text import JSON_STRING
from .table import has_no_value

SEPARATORS = ",;|\n"
_ENTRY = re.compile(rf"(?>{JSON_STRING}|[^{SEPARATORS}])++")
# A workbook spells some characters as _x001B_, and LibreOffice garbles text of that shape.
_ESCAPE_START = re.compile("_(?=x[0-9A-Fa-f]{1,4}_)")


def quoted(name: str, *, always: bool = False) -> str:
    """A name as a cell: as a JSON string, if it would not read back as it is."""
    legible = name.isprintable() and unicodedata.is_normalized("NFC", name)
    plain = legible and name == name.strip() and '"' not in name and not has_no_value(name)
    if plain and not always and not _ESCAPE_START.search(name):
        return name
    return _ESCAPE_START.sub(r"\\u005f", json.dumps(name, ensure_ascii=not legible))


def list_entry(name: str, also: str = "") -> str:
    """A name as an entry of a list. `also` are further signs that it must not hold unquoted."""
    return quoted(name, always=len(name) > 100 or any(sign in name for sign in SEPARATORS + also))


def is_quoted(cell: object) -> bool:
    """Whether a cell is a name in double quotes, which is never taken for a known title."""
    return isinstance(cell, str) and re.fullmatch(JSON_STRING, cell.strip()) is not None


def unquoted(text: str) -> str:
    """The name that a cell, or an entry of a list, stands for."""
    if '"' in text and is_quoted(text):
        with suppress(ValueError):
            return str(json.loads(text.strip()))
    return unicodedata.normalize("NFC", text.strip())


def without_zero_fraction(name: str) -> str:
    """Some exports write the number 10 as 10.0, which a workbook would hold as 10."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", name)


def entries(text: str) -> list[str]:
    """The entries of a list in one cell, with their quotes."""
    return [entry.strip() for entry in _ENTRY.findall(text) if not entry.isspace()]
