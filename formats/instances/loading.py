"""Loading instances from any layout, and saving one."""

import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import get_args

from ...problem import FlowRule, InputError, InputWarning, Instance, Objective, SetupRule, Time
from ...problem.bundled import bundled_path, name_hint
from ...problem.errors import did_you_mean
from ...problem.generator.suite import SUITE, suite_instance
from ..files.escape import terminal_text
from ..files.garbage import garbage_collection_paused
from ..files.json_text import starts_as_json
from ..files.names import entries, unquoted
from ..files.output import PathLike, write_file
from ..files.table_numbers import number_in
from ..files.text_file import decode, naming, read_bytes
from ..files.workbook import is_workbook
from .any_json import parts_of_json
from .fjs_writer import instance_to_fjs
from .minizinc import instance_from_minizinc, is_minizinc
from .own_json import instance_to_json
from .request import SWAPPED, Format, Part, Request
from .tables.folder import instance_from_folder
from .tables.reading import fault_of_header, instance_from_table, is_table, parts_of_workbook
from .tables.template import instance_to_workbook
from .text.collection import parts_of_text

_WRITERS: dict[str, Callable[[Instance], str | bytes]] = {
    ".json": instance_to_json,
    ".xlsx": instance_to_workbook,
    ".fjs": instance_to_fjs,
    "": instance_to_json,
}
_SCHEDULE_HEADER = re.compile(
    r"(?im)^(?![ \t]*#)(?=.*(?:machine|resource))(?=.*(?:start|begin)(?!n?ing|s ))(?!.*\.\s*$).{0,200}$"
)
_NAMES_SHOWN = 10
_HEAD_SIZE = 2**17


def load(
    source: PathLike,
    *,
    setup: SetupRule | None = None,
    flow: FlowRule | None = None,
    objective: Objective | None = None,
    format: str | None = None,
    encoding: str | None = None,
    ineligible: Time | float | str | None = None,
    machine_columns: str | Iterable[str] | None = None,
) -> Instance:
    """Read an instance from a file in any layout, a folder of CSV tables, or a bundled name like "zg17".

    `FILE#NAME` or `FILE#1` picks one from a file of several. `setup`, `flow` and `objective` override the
    file's. `format` (such as "taillard"), `encoding` and `ineligible` (a table's mark of an ineligible
    machine, or "none") are for files whose content is ambiguous. So does `machine_columns`, the titles of
    a table's columns of machines, as a list or as "Saw,Mill". An `InputError` names the place and cause.
    """
    [instance] = _instances(source, encoding, _request(format, ineligible, machine_columns), several=False)
    return instance.with_rules(setup, flow).with_objective(objective)


def load_all(
    source: PathLike,
    *,
    setup: SetupRule | None = None,
    flow: FlowRule | None = None,
    objective: Objective | None = None,
    format: str | None = None,
    encoding: str | None = None,
    ineligible: Time | float | str | None = None,
    machine_columns: str | Iterable[str] | None = None,
) -> list[Instance]:
    """As `load`, but every instance of a file that holds several, in their order."""
    instances = _instances(source, encoding, _request(format, ineligible, machine_columns), several=True)
    return [instance.with_rules(setup, flow).with_objective(objective) for instance in instances]


def instance_path(source: PathLike) -> Path:
    """The file that `source` stands for; the suite has none."""
    return _locate(source)[0]


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write .json, .xlsx, or .fjs if that layout can hold the instance. A name without a suffix gets JSON."""
    with naming(path):
        suffix = Path(path).suffix.lower()
        if suffix not in _WRITERS:
            raise InputError(
                f"an instance is written as .json or .fjs, or as an .xlsx workbook, not as {suffix}"
            )
        content = _WRITERS[suffix](instance)
    write_file(path, content)


def _locate(source: PathLike) -> tuple[Path, str | None]:
    """The file, and what follows its `#`. An existing file of exactly the given name takes precedence."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a bundled name, not {type(source).__name__}")
    given = os.fspath(source)
    cuts = [(given[: sign.start()], given[sign.end() :]) for sign in re.finditer("#", given[:4096])]
    for file, pick in [(given, None), *reversed(cuts)]:
        if not os.path.isfile(file) and (bundled := bundled_path(file.lower())):  # noqa: PTH113
            return bundled, pick
        if _means_suite(file) or (os.path.lexists(file) and (pick is None or not os.path.isdir(file))):  # noqa: PTH112
            return Path(file), pick
    raise InputError(f"{given or repr(given)}: no such file, and no bundled instance{name_hint(given)}")


def _means_suite(given: str) -> bool:
    return given.lower() in SUITE and not os.path.isfile(given)  # noqa: PTH113


def _request(format: str | None, ineligible: object, machine_columns: object) -> Request:
    if format is not None and format not in get_args(Format):
        raise InputError(f"format must be one of {', '.join(get_args(Format))}, not {format!r}")
    titles = None if machine_columns is None else _titles(machine_columns)
    return Request(format=format, ineligible=_ineligible_mark(ineligible), machine_columns=titles)


def _titles(given: object) -> tuple[str, ...]:
    if isinstance(given, str):
        given = map(unquoted, entries(given))
    titles = tuple(map(str, given)) if isinstance(given, Iterable) else ()
    if not titles:
        raise InputError("--machine-columns needs the titles of one or more columns, as in Saw,Mill")
    return titles


def _instances(
    source: PathLike, encoding: str | None, settled: Request, *, several: bool
) -> Iterator[Instance]:
    path, pick = _locate(source)
    stem = terminal_text(path.stem)
    if _means_suite(os.fspath(source).removesuffix(f"#{pick}")):
        parts = [Part(lambda _: suite_instance(path.name.lower()))]
    elif os.path.isdir(path):  # noqa: PTH112
        parts, stem = (
            [Part(partial(instance_from_folder, path, encoding))],
            terminal_text(path.resolve().name),
        )
    else:
        data = read_bytes(path)
        with naming(source), garbage_collection_paused():
            parts = _parts(data, path, encoding)
    with naming(source):
        # `FILE#2` means the second instance, so a name of digits alone is not used.
        labels = [
            part.name if part.name and not part.name.isdecimal() else str(n)
            for n, part in enumerate(parts, 1)
        ]
        chosen = range(len(parts)) if pick is None else [_pick(pick, labels, stem)]
        if len(chosen) > 1 and not several:
            raise InputError(
                f"the file holds {len(parts)} instances ({_listed(labels)}); "
                f"pick one, as in '{os.fspath(source)}#{labels[0]}'"
            )
    for index in chosen:
        label = labels[index]
        name = stem if len(parts) == 1 else f"{stem}#{label}" if label.isdecimal() else terminal_text(label)
        place = os.fspath(source) if len(chosen) == 1 else f"{os.fspath(source)}#{label}"
        request = replace(settled, name=name, notes=[])
        with naming(place), garbage_collection_paused():
            instance = parts[index].read(request)
        for note in request.notes:
            warnings.warn(f"{place}: {note}", InputWarning, stacklevel=3)
        yield instance


def _ineligible_mark(ineligible: object) -> Time | str | None:
    if ineligible is None:
        return None
    number = number_in(ineligible)
    return str(ineligible).strip().casefold() if number is None else number


def _pick(pick: str, labels: Sequence[str], stem: str) -> int:
    if re.fullmatch("[0-9]{1,9}", pick):
        if 1 <= int(pick) <= len(labels):
            return int(pick) - 1
        raise InputError(f"there is no instance {pick}: the file holds {len(labels)}, counted from 1")
    found = [index for index, label in enumerate(labels) if label == pick]
    found = found or [index for index, label in enumerate(labels) if label.casefold() == pick.casefold()]
    if len(found) > 1:
        numbers = " or ".join(f"#{index + 1}" for index in found[:_NAMES_SHOWN])
        raise InputError(f"several instances are named {pick!r}; pick one by its position, {numbers}")
    if not found and (len(labels) > 1 or pick != stem):
        hint = did_you_mean(pick, labels) or f"; the file holds {_listed(labels)}"
        raise InputError(f"there is no instance {pick!r}{hint}")
    return found[0] if found else 0


def _listed(labels: Sequence[str]) -> str:
    more = ", ...; `info` lists them" if len(labels) > _NAMES_SHOWN else ""
    return ", ".join(f"#{label}" for label in labels[:_NAMES_SHOWN]) + more


def _parts(data: bytes, path: Path, encoding: str | None) -> list[Part]:
    if is_workbook(data):
        return parts_of_workbook(data)
    # Outside of our JSON and of tables, letters occur in comments alone and the code page does not matter.
    has_names = b'"unit_times"' in data or is_table(data[:_HEAD_SIZE].decode("latin-1"))
    text = decode(data, encoding=encoding, expected=None if has_names else (), source=path)
    if not text or text.isspace():
        raise InputError("the file is empty")
    if starts_as_json(text):
        return parts_of_json(text)
    if is_minizinc(text):
        return [Part(partial(instance_from_minizinc, text))]
    parts = parts_of_text(text)
    return parts if len(parts) > 1 else [parts[0]._replace(read=partial(_table_or_numbers, text, parts[0]))]


def _table_or_numbers(text: str, numbers: Part, request: Request) -> Instance:
    """A line of words above bare numbers can look like the header of a table, or of a schedule."""
    if is_table(text[:_HEAD_SIZE]):
        try:
            return instance_from_table(text, request)
        except InputError:
            request.notes.clear()
            with suppress(InputError):
                instance = numbers.read(request)
                if request.format or not request.notes:
                    return instance
            raise
    try:
        return numbers.read(request)
    except InputError as error:
        if _SCHEDULE_HEADER.search(text[:2000]):
            raise InputError(SWAPPED) from None
        raise fault_of_header(text[:2000]) or error from None
