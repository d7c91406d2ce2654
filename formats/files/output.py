"""Writing files whole or not at all, and never over an input."""

import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...problem import InputError
from .folder import csv_files, kind_of_sheet

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is one of the inputs."""
    target = Path(path)
    with _explaining(target):
        if target.is_dir():
            raise InputError(f"{target}: cannot be written: it is a folder")
        if target.exists():
            if any(source.exists() and target.samefile(source) for source in _files_read(inputs)):
                raise InputError(f"{target}: is an input and will not be overwritten; choose another name")
            if not os.access(target, os.W_OK):
                raise InputError(f"{target}: cannot be written: it is read-only")
        if not is_device(target):
            tempfile.TemporaryFile(dir=target.resolve().parent).close()


def _files_read(inputs: Iterable[PathLike]) -> Iterator[Path]:
    for source in map(Path, inputs):
        yield source
        yield from (file for file in csv_files(source) if kind_of_sheet(file.stem))


def prepare_folder(path: PathLike) -> Path:
    """Create an output folder if need be, and refuse one that cannot be written."""
    folder = Path(path)
    with _explaining(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    return folder


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write beside the target and then rename, so that nobody ever sees half a file. Text is UTF-8."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with _explaining(Path(path)):
        if is_device(Path(path)):
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".apsbench-{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def is_device(path: Path) -> bool:
    """Pipes and devices such as /dev/stdout are written to, not replaced."""
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be written: the folder {path.parent} does not exist") from None
    except FileExistsError:
        raise InputError(f"{path}: cannot be used as a folder: a file has that name") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
