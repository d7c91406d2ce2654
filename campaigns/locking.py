"""Keeping a second campaign out of a folder."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..formats.files.output import PathLike, prepare_folder
from ..problem import InputError


@contextmanager
def locked(out: PathLike) -> Iterator[Path]:
    """The operating system's lock is freed however the campaign ends. Without one, a file is the lock."""
    from filelock import FileLock, SoftFileLock, Timeout

    folder = prepare_folder(out)
    path = folder / ".lock"
    try:
        native = _has_locks(folder)
        lock = FileLock(path) if native else SoftFileLock(path)
        # The wait lets filelock clear the file of a process that has ended on this host.
        lock.acquire(timeout=0 if native else 0.5)
    except Timeout:
        message = f"{folder}: another campaign is running in this folder"
        if not native:
            message += (
                ", or one was killed: this file system has no locks to tell which; "
                f"if none is running on any host, remove {path} and run the same command again"
            )
        raise InputError(message) from None
    except (OSError, NotImplementedError) as error:
        raise InputError(f"{folder}: cannot be locked: {error}") from None
    try:
        yield folder
    finally:
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Lustre and NFS may be mounted without them, and each says so with another error."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as probe:
            try:
                fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
    return True
