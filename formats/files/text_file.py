"""Reading a file within the size limit, and naming it in errors."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...problem import InputError, LimitError
from ...problem.limits import MAX_FILE_BYTES
from .encodings import decode
from .output import PathLike

__all__ = ["decode", "naming", "read_bytes", "read_text"]

_CHUNK = 2**20
# Messages quote the input, and a single value can be as long as the file.
_LONGEST_MESSAGE = 1000


@contextmanager
def naming(place: PathLike) -> Iterator[None]:
    """Put a file's name, or another place, before the message of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[: _LONGEST_MESSAGE // 2]} ... {message[-_LONGEST_MESSAGE // 2 :]}"
        raise type(error)(f"{os.fspath(place)}: {message}") from None
    except MemoryError:
        raise LimitError(f"{os.fspath(place)}: there is not enough memory to read it") from None


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or a pipe. Errors name the file."""
    with naming(path):
        if "\0" in os.fspath(path):
            raise InputError("no such file")
        try:
            return _read_within_limit(Path(path))
        except FileNotFoundError:
            raise InputError("no such file") from None
        except OSError as error:
            cause = "it is a folder" if os.path.isdir(path) else error.strerror or error  # noqa: PTH112
            raise InputError(f"cannot be read: {cause}") from None


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """The text of a file, decoded as `decode` does. Errors name the file."""
    data = read_bytes(path)
    with naming(path):
        return decode(data, encoding=encoding, source=path)


def _read_within_limit(path: Path) -> bytes:
    too_large = LimitError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
            raise too_large
        # A pipe does not know its size.
        chunks: list[bytes] = []
        while chunk := file.read(_CHUNK):
            chunks.append(chunk)
            if len(chunks) * _CHUNK > MAX_FILE_BYTES:
                raise too_large
    return b"".join(chunks)
