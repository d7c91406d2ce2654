"""A proof's lines, as a list under the key `lines`, or compressed under `lines_gzip`."""

import base64
import gzip
import io
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

from .limits import MAX_CHARACTERS, MAX_UNPACKED_CHARACTERS, ProofError, check_limit

_MOST_PLAIN_CHARACTERS = 10_000_000


def packed(proof: Mapping[str, Any]) -> dict[str, Any]:
    """The same proof, with its lines compressed if they are long."""
    stored = dict(proof)
    if _size(stored.get("lines", ())) > _MOST_PLAIN_CHARACTERS:
        text = "\n".join([*stored.pop("lines"), ""]).encode("ascii")
        stored["lines_gzip"] = base64.b64encode(gzip.compress(text, compresslevel=3, mtime=0)).decode()
    return stored


def lines_of(proof: Mapping[str, Any]) -> Iterator[str]:
    """The lines one by one. Compressed ones are unpacked only as they are needed."""
    if "lines_gzip" in proof:
        return _unpacked(proof["lines_gzip"])
    lines = proof["lines"]
    if not isinstance(lines, list | tuple) or not all(isinstance(line, str) for line in lines):
        raise ProofError("lines: expected a list of text")
    check_limit("the proof's characters", _size(lines), MAX_CHARACTERS)
    return iter(lines)


def _size(lines: Any) -> int:
    return sum(map(len, lines)) + len(lines)


def _unpacked(text: Any) -> Iterator[str]:
    size = 0
    try:
        with gzip.open(io.BytesIO(base64.b64decode(text, validate=True))) as file:
            while line := file.readline(MAX_CHARACTERS + 1):
                size += len(line)
                check_limit("the characters of a line", len(line), MAX_CHARACTERS)
                check_limit("the proof's characters, unpacked", size, MAX_UNPACKED_CHARACTERS)
                yield line.decode("ascii").removesuffix("\n")
    except (TypeError, ValueError, OSError, EOFError, zlib.error) as error:
        raise ProofError(f"lines_gzip: expected ASCII text, in gzip and then in base64 ({error})") from None
