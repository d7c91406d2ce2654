"""Loading an instance from any layout, and saving one."""

import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from ...problem import FlowRule, InputError, Instance, SetupRule
from ...problem.bundled import bundled_path, name_hint
from ...problem.generator.suite import SUITE, suite_instance
from ..files.escape import terminal_text
from ..files.garbage import garbage_collection_paused
from ..files.json_text import JSON_STRING, starts_as_json
from ..files.output import PathLike, write_file
from ..files.text_file import decode, naming, read_bytes
from .fjs_writer import instance_to_fjs
from .fjsplib_json import instance_from_fjsplib
from .own_json import instance_from_document, instance_to_json, parse_instance_json
from .text_layouts import LAYOUTS, instance_from_text

_WRITERS = {".json": instance_to_json, ".fjs": instance_to_fjs, "": instance_to_json}
_SWAPPED = (
    "this looks like a schedule, not an instance; are the two arguments swapped? The instance comes first"
)
_SCHEDULE_HEADER = re.compile(r"(?im)^(?![ \t]*#)(?=.*(?:machine|resource))(?=.*(?:start|begin))")


def load(
    source: PathLike,
    *,
    setup: SetupRule | None = None,
    flow: FlowRule | None = None,
    format: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from a file in any layout, or by its bundled name, such as "zg17".

    `setup` and `flow` override its rules. `format` ("fjs", "jsp" or "dag") and `encoding` settle what the
    content leaves unclear. Raises `InputError`, which names the file, the place and the cause.
    """
    if format is not None and format not in LAYOUTS:
        raise InputError(f"format must be one of {', '.join(LAYOUTS)}, not {format!r}")
    path = instance_path(source)
    if _means_suite(os.fspath(source)):
        with garbage_collection_paused():
            return suite_instance(path.name.lower()).with_rules(setup, flow)
    data = read_bytes(path)
    with naming(source), garbage_collection_paused():
        instance = _from_bytes(data, path, format, encoding)
    return instance.with_rules(setup, flow)


def instance_path(source: PathLike) -> Path:
    """The file that `source` stands for; the suite has none. A user's file wins over a bundled name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a bundled name, not {type(source).__name__}")
    given = os.fspath(source)
    if not os.path.isfile(given) and (bundled := bundled_path(given.lower())):  # noqa: PTH113
        return bundled
    if not os.path.lexists(given) and not _means_suite(given):
        raise InputError(f"{given or repr(given)}: no such file, and no bundled instance{name_hint(given)}")
    return Path(given)


def _means_suite(given: str) -> bool:
    return given.lower() in SUITE and not os.path.isfile(given)  # noqa: PTH113


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write .json, or .fjs if that layout can hold the instance. A name without a suffix gets JSON."""
    with naming(path):
        suffix = Path(path).suffix.lower()
        if suffix not in _WRITERS:
            raise InputError(f"an instance is written as .json or .fjs, not as {suffix}")
        text = _WRITERS[suffix](instance)
    write_file(path, text)


def _from_bytes(data: bytes, path: Path, format: str | None, encoding: str | None) -> Instance:
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" in data:
        raise InputError(_SWAPPED)
    # Only JSON holds names. Elsewhere, letters occur in comments alone and the code page does not matter.
    has_names = b'"unit_times"' in data
    text = decode(data, encoding=encoding, expected=None if has_names else (), source=path)
    name = terminal_text(path.stem)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if starts_as_json(text):
        return _from_json_text(text, name)
    try:
        return instance_from_text(text, name=name, format=format)
    except InputError:
        if _SCHEDULE_HEADER.search(text[:2000]):
            raise InputError(_SWAPPED) from None
        raise


def _from_json_text(text: str, name: str) -> Instance:
    """An accent can be stored apart from its letter, and then two names that look the same do not match."""
    if not unicodedata.is_normalized("NFC", text):
        spellings = set(re.findall(f"{JSON_STRING}?", text))
        if len({unicodedata.normalize("NFC", spelling) for spelling in spellings}) < len(spellings):
            # This fails if the two spellings are meant as two ids.
            with suppress(InputError):
                return _from_json(parse_instance_json(unicodedata.normalize("NFC", text)), name)
    return _from_json(parse_instance_json(text), name)


def _from_json(document: object, name: str) -> Instance:
    if _is_schedule(document):
        raise InputError(_SWAPPED)
    if (
        isinstance(document, dict)
        and "operations" in document
        and not {"orders", "machines"} & document.keys()
    ):
        return instance_from_fjsplib(document, name=name)
    return instance_from_document(document, name=name)


def _is_schedule(document: object) -> bool:
    if isinstance(document, dict):
        if "orders" in document or "precedences" in document:
            return False
        if "makespan" in document:
            return True
        document = document.get("operations")
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and any("start" in key.lower() for key in first)
