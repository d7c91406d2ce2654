"""Telling the layouts of JSON apart by their keys."""

import re
import unicodedata
from contextlib import suppress
from functools import partial

from ...problem import InputError, Instance
from ..files.json_text import JSON_STRING
from .fjsplib_json import instance_from_fjsplib
from .job_shop_json import instance_from_matrices, instance_from_rows
from .own_json import instance_from_document, parse_instance_json
from .request import SWAPPED, Part, Request


def parts_of_json(text: str) -> list[Part]:
    """One instance, or job_shop_lib's instances by their names."""
    document = parse_instance_json(text)
    if isinstance(document, dict) and document and all(map(_has_matrices, document.values())):
        return [Part(partial(instance_from_matrices, each), name) for name, each in document.items()]
    return [Part(partial(_one_instance, text, document))]


def _one_instance(text: str, document: object, request: Request) -> Instance:
    """An accent can be stored apart from its letter, and then two names that look the same do not match."""
    if not unicodedata.is_normalized("NFC", text):
        spellings = set(re.findall(f"{JSON_STRING}?", text))
        if len({unicodedata.normalize("NFC", spelling) for spelling in spellings}) < len(spellings):
            # This fails if the two spellings are meant as two ids.
            with suppress(InputError):
                return _by_keys(parse_instance_json(unicodedata.normalize("NFC", text)), request)
    return _by_keys(document, request)


def _by_keys(document: object, request: Request) -> Instance:
    if _is_schedule(document):
        raise InputError(SWAPPED)
    if isinstance(document, dict) and "orders" not in document:
        if _has_matrices(document):
            return instance_from_matrices(document, request)
        if "data" in document:
            return instance_from_rows(document, request)
        if "operations" in document and "machines" not in document:
            return instance_from_fjsplib(document, name=request.name)
    return instance_from_document(document, name=request.name)


def _has_matrices(document: object) -> bool:
    return isinstance(document, dict) and ("duration_matrix" in document or "machines_matrix" in document)


def _is_schedule(document: object) -> bool:
    if isinstance(document, dict):
        if document.keys() & {"orders", "precedences", "duration_matrix"}:
            return False
        if "data" not in document and document.keys() & {"makespan", "job_sequences"}:
            return True
        document = document.get("operations", document.get("data"))
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and any("start" in key.lower() for key in first)
