"""Telling the layouts of JSON apart by their keys."""

import re
import unicodedata
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from ...problem import InputError, Instance
from ..files.json_fields import describe, describing_keys, fields
from ..files.json_text import JSON_STRING
from .fjsplib_json import instance_from_fjsplib
from .job_shop_json import instance_from_matrices, instance_from_rows
from .own_json import instance_from_document, parse_instance_json
from .request import SWAPPED, UNRECOGNISED, Part, Request


def parts_of_json(text: str) -> list[Part]:
    """One instance, or several of job_shop_lib's, by their names or in a list."""
    document = parse_instance_json(text)
    if isinstance(document, dict) and document and all(map(_is_job_shop_lib, document.values())):
        return [Part(partial(_from_job_shop_lib, each), name) for name, each in document.items()]
    if isinstance(document, list) and document and all(map(_is_job_shop_lib, document)):
        return [Part(partial(_from_job_shop_lib, each)) for each in document]
    return [Part(partial(_one_instance, text, document))]


def _one_instance(text: str, document: object, request: Request) -> Instance:
    """Names that look the same but encode an accent differently are made equal, by Unicode's form NFC."""
    if not unicodedata.is_normalized("NFC", text):
        spellings = set(re.findall(f"{JSON_STRING}?", text))
        if len({unicodedata.normalize("NFC", spelling) for spelling in spellings}) < len(spellings):
            # This fails if the two spellings are meant as two ids.
            with suppress(InputError):
                return _by_keys(parse_instance_json(unicodedata.normalize("NFC", text)), request)
    return _by_keys(document, request)


def _by_keys(document: Any, request: Request) -> Instance:
    if _is_job_shop_lib(document):
        return _from_job_shop_lib(document, request)
    if _is_schedule(document):
        raise InputError(SWAPPED)
    if not isinstance(document, dict):
        raise InputError(f"{UNRECOGNISED}. This JSON is {describe(document)}, and not an object")
    if "orders" not in document:
        if _has_rows(document, "data"):
            return instance_from_rows(document, request)
        if "machines" not in document and ("precedences" in document or _has_rows(document, "operations")):
            return instance_from_fjsplib(document, name=request.name)
        if "format" not in document:
            keys = ", ".join(map(describe, islice(document, 10))) or "none"
            raise InputError(
                f"{UNRECOGNISED}. The keys of this JSON are {keys}; "
                "those of apsbench's own format are 'format', 'machines' and 'orders'"
            )
    return instance_from_document(document, name=request.name)


def _is_job_shop_lib(document: object) -> bool:
    """Whether it is an instance of job_shop_lib, or a schedule of it, which includes its instance."""
    if not isinstance(document, dict) or "orders" in document:
        return False
    return _has_matrices(document) or _has_matrices(document.get("instance"))


def _from_job_shop_lib(document: dict[str, Any], request: Request) -> Instance:
    if not _has_matrices(document):
        ignored = describing_keys(document, "job_sequences", "metadata")
        document = fields(document, "top level", ("instance",), ignored)["instance"]
    return instance_from_matrices(document, request)


def _has_matrices(document: object) -> bool:
    return isinstance(document, dict) and ("duration_matrix" in document or "machines_matrix" in document)


def _has_rows(document: dict[str, Any], key: str) -> bool:
    """Whether the key holds a list of objects with the keys of JSPLib and FJSPLib, or most of them."""
    rows = document.get(key)
    first = rows[0] if isinstance(rows, list) and rows else None
    return isinstance(first, dict) and len(first.keys() & {"operation", "machine", "duration"}) >= 2


def _is_schedule(document: object) -> bool:
    if isinstance(document, dict):
        if document.keys() & {"orders", "precedences"}:
            return False
        if "data" not in document and document.keys() & {"makespan", "job_sequences"}:
            return True
        document = document.get("operations", document.get("data"))
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and any("start" in key.lower() for key in first)
