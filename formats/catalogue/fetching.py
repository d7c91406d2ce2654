"""Getting one file of the public repository, from a folder or over HTTP, and checking it."""

import email.utils
import hashlib
import http.client
import os
import queue
import threading
import time
import urllib.error
import urllib.parse
import urllib.request
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ...problem import InputError
from ..files.output import PathLike
from .public_sets import COMMIT, REPOSITORY, RemoteFile

DEFAULT_ADDRESS = f"https://raw.githubusercontent.com/{REPOSITORY}/{COMMIT}"

_TRIES = 3
_PAUSE_SECONDS = 0.3
_MOST_BYTES = 2**25  # Far more than any listed file has.


class FetchError(InputError):
    """One file could not be fetched."""


class ServerUnavailableError(FetchError):
    """The server does not answer, or asks for a pause, so no further file is requested."""


class _TransientError(FetchError):
    """The request is worth repeating."""


def checked_source(source: PathLike | None) -> Path | str:
    """A folder that exists, or an address."""
    if source is None:
        return DEFAULT_ADDRESS
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a URL or a folder to download from, not {type(source).__name__}")
    if isinstance(source, str) and "://" in source:
        try:
            parts = urllib.parse.urlsplit(source)
            is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError as error:
            raise InputError(f"{source}: is not a URL: {error}") from None
        if is_web:
            return parts._replace(path=urllib.parse.quote(parts.path.rstrip("/"), safe="/%:@")).geturl()
        if parts.scheme != "file":
            raise InputError(f"{source}: expected a URL with http, https or file, or a folder")
        source = urllib.request.url2pathname(parts.path)
    if not Path(source).is_dir():
        raise InputError(f"{source}: is no folder and no URL, so nothing can be downloaded from it")
    return Path(source)


def is_intact(file: RemoteFile, data: bytes) -> bool:
    return hashlib.sha256(data).hexdigest() == file.sha256


def fetch(source: Path | str, file: RemoteFile, timeout: float) -> bytes:
    """The file's content, if it has the listed SHA-256. Raises `FetchError` otherwise."""
    origin = source / file.path if isinstance(source, Path) else f"{source}/{urllib.parse.quote(file.path)}"
    data = _read(origin) if isinstance(origin, Path) else _get_with_retries(origin, timeout)
    # Git on Windows turns the line ends of a clone into CRLF.
    for content in (data, data.replace(b"\r\n", b"\n")):
        if is_intact(file, content):
            return content
    raise FetchError(
        f"{origin}: was changed or cut, since its SHA-256 checksum is "
        f"{hashlib.sha256(data).hexdigest()[:12]}... and not {file.sha256[:12]}..."
    )


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise FetchError(f"{path}: no such file in this copy of the repository")
    try:
        with path.open("rb") as file:
            return file.read(_MOST_BYTES)
    except OSError as error:
        raise FetchError(f"{path}: cannot be read: {error.strerror}") from None


def _get_with_retries(url: str, timeout: float) -> bytes:
    for failures in range(1, _TRIES):
        try:
            return _get_in_time(url, timeout)
        except _TransientError:
            time.sleep(_PAUSE_SECONDS * failures)
    return _get_in_time(url, timeout)


def _get_in_time(url: str, timeout: float) -> bytes:
    """In a thread, since a socket's time-out covers neither the DNS look-up nor a reply that comes slowly."""
    answers: queue.SimpleQueue[bytes | Exception] = queue.SimpleQueue()

    def ask() -> None:
        try:
            answers.put(_get(url, timeout))
        except Exception as error:
            answers.put(error)

    threading.Thread(target=ask, name="apsbench-download", daemon=True).start()
    try:
        answer = answers.get(timeout=timeout)
    except queue.Empty:
        answer = TimeoutError()
    if isinstance(answer, Exception):
        raise _explained(answer, url, timeout)
    return answer


def _get(url: str, timeout: float) -> bytes:
    deadline, data = time.monotonic() + timeout, bytearray()
    with urllib.request.urlopen(url, timeout=timeout) as reply:
        while len(data) < _MOST_BYTES and (piece := reply.read1(2**16)):
            data += piece
            if time.monotonic() > deadline:
                raise TimeoutError
        if reply.length and len(data) < _MOST_BYTES:
            raise http.client.IncompleteRead(bytes(data), reply.length)
    return bytes(data)


def _explained(error: Exception, url: str, timeout: float) -> Exception:
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        answer = f"{url}: the server answers {error.code} {error.reason}"
        retry_after = error.headers.get("Retry-After", "").strip()
        if error.code == http.HTTPStatus.TOO_MANY_REQUESTS or retry_after:
            return ServerUnavailableError(f"{answer}; run the same command again {_when(retry_after)}")
        return _TransientError(answer) if error.code >= 500 else FetchError(answer)
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(cause, TimeoutError):
        return ServerUnavailableError(f"{url}: timed out after {timeout:g} s; --timeout allows more")
    if isinstance(cause, http.client.IncompleteRead | ConnectionResetError):
        return _TransientError(f"{url}: the reply was cut short")
    if isinstance(cause, OSError | http.client.HTTPException | UnicodeError | str):
        return ServerUnavailableError(f"{url}: cannot be reached: {cause}")
    return error


def _when(retry_after: str) -> str:
    """The header Retry-After in words. It holds a number of seconds, or a date."""
    now = datetime.now(UTC)
    try:
        if retry_after.isdecimal():
            moment = now + timedelta(seconds=int(retry_after))
        else:
            moment = email.utils.parsedate_to_datetime(retry_after)
            moment = moment.replace(tzinfo=moment.tzinfo or UTC)
        seconds = max(0, round((moment - now).total_seconds()))
        return f"in {seconds} seconds, after {moment.astimezone():%Y-%m-%d %H:%M:%S %Z}"
    except (ValueError, OverflowError, OSError):
        return "later (the server does not say when)"
