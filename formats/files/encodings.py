"""Bytes to text, however the file was saved. A guessed encoding always gets a warning."""

import codecs
import re
import unicodedata
import warnings
from collections.abc import Iterable

from ...problem import InputError, InputWarning

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850", "cp437", "cp852", "cp866"),
    *("iso8859_15", "iso8859_2", "koi8_r", "euc_jp"),
)
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "an old Office file",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF-": "a PDF",
    b"\x89PNG": "a picture",
}
_SAMPLE = 2**16
_WESTERN_SIGNS = "\xa0–—‘’‚“”„…•€°§«»×·±²½µ©®™"


def decode(
    data: bytes,
    *,
    encoding: str | None = None,
    expected: Iterable[str] | None = None,
    source: object = "the text",
) -> str:
    """The text, without a byte-order mark or a Markdown fence. Only a warning names the file, as `source`.

    Unicode is recognised and takes precedence, so one `encoding` can serve several files. Failing both, the
    code page is the one that spells the `expected` words: those that matter in the file, such as the ids of
    a schedule's instance. If none is found, Western text is read with a warning and other text refused.
    """
    if encoding is not None:
        _check_encoding(encoding)
    for start, kind in _BINARY_KINDS.items():
        if data.startswith(start):
            raise InputError(f"this is not a text file: it looks like {kind}")
    text = _as_unicode(data)
    if text is None:
        _refuse_binary(data[:_SAMPLE].decode(encoding or "latin-1", errors="replace"))
        text = _as_code_page(data, expected, source) if encoding is None else _strictly(data, encoding)
    _refuse_binary(text)
    return _unfenced(text.lstrip("\ufeff").removesuffix("\x1a"))


def _unfenced(text: str) -> str:
    """Text copied from a page or a chat may keep its fence. Its lines keep their numbers."""
    opening = re.match(r"(\s*+)```\w*+", text)
    if opening and (body := text[opening.end() :].rstrip()).endswith("\n```"):
        return opening[1] + body.removesuffix("```")
    return text


def _check_encoding(encoding: str) -> None:
    try:
        b"text".decode(encoding, errors="replace")
    except (LookupError, ValueError):
        raise InputError(f"--encoding: {encoding!r} is not a known text encoding, as cp1252 is") from None


def _refuse_binary(text: str) -> None:
    if (position := text.find("\0")) >= 0:
        line = text.count("\n", 0, position) + 1
        raise InputError(f"line {line}: this is not a text file, or it is damaged: it holds a zero byte")


def _as_unicode(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _strictly(data, encoding)
    if b"\0" not in data[:_SAMPLE]:
        return _attempt(data, "utf-8")
    # Digits and separators are ASCII in every format, so only the right byte order shows many of them.
    sample = data[:_SAMPLE]
    for _, encoding in _MARKS[:4]:
        text = sample.decode(encoding, errors="replace")
        if "\0" not in text and len(re.findall("[\t-\r -~]", text)) * 4 > len(text):
            return _strictly(data, encoding)
    return None


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, errors="replace")
        line = before.count("\n") + 1
        raise InputError(
            f"line {line}: the text is not valid {encoding}; the file is damaged or in another encoding"
        ) from None


def _as_code_page(data: bytes, expected: Iterable[str] | None, source: object) -> str:
    spellings: dict[frozenset[str], str] = {}
    if expected is not None:
        wanted = _foreign_words("\n".join(word for word in expected if not word.isascii()))
        if not wanted:
            return _ascii_intact(data)
        spellings = _best_spellings(data, wanted)
    if len(spellings) == 1:
        return _strictly(data, *spellings.values())
    line, excerpt = _first_foreign_line(data)
    if not spellings and (text := _attempt(data, "cp1252")) and _looks_western(text):
        message = f"{source}: line {line} is not UTF-8 and was read as cp1252: {excerpt.decode('cp1252')!r}"
        warnings.warn(f"{message}; if that is wrong, name the code page with --encoding", InputWarning, 2)
        return text
    choices = " or ".join(spellings.values()) or "such as cp1252, cp1250, cp1251, cp932 or gbk"
    raise InputError(
        f"line {line}: the text is not UTF-8, and its code page is unclear; "
        f"name it with --encoding ({choices}), or save the file as UTF-8"
    )


def _ascii_intact(data: bytes) -> str:
    """Any reading serves that keeps the syntax, but half of an Asian character can pass for a backslash."""
    western = data.decode("cp1252", errors="replace")
    if re.search(rb"[\x81-\xfe][\\|]", data) and not _looks_western(western):
        return _attempt(data, "cp932") or _attempt(data, "gb18030") or western
    return western


def _first_foreign_line(data: bytes) -> tuple[int, bytes]:
    match = re.search(rb"[\x80-\xff][^\r\n\",;]{0,20}", data)
    start, end = match.span() if match else (0, 0)
    before = re.split(rb"[\r\n\",;]", data[max(start - 20, 0) : start])[-1]
    return data.count(b"\n", 0, start) + 1, before + data[start:end]


def _best_spellings(data: bytes, wanted: frozenset[str]) -> dict[frozenset[str], str]:
    """The largest sets of wanted words that a code page finds, each with the commonest page that does."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    pages = list(_CODE_PAGES)
    # The first lines rule out most pages cheaply.
    for sample in (b"\n".join(lines[:200]), b"\n".join(lines)):
        found = {page: wanted & _foreign_words(_attempt(sample, page) or "") for page in pages}
        most = max(map(len, found.values()))
        pages = [page for page in pages if len(found[page]) == most]
    return {found[page]: page for page in reversed(pages) if found[page]}


def _foreign_words(text: str) -> frozenset[str]:
    words = set(re.findall(r"[0-9a-z\x80-\U0010ffff]+", unicodedata.normalize("NFKC", text).casefold()))
    return frozenset(word for word in words if not word.isascii())


def _looks_western(text: str) -> bool:
    """Western languages put an accented letter or two among plain ones; other scripts come in runs."""
    for match in re.finditer(f"[^\0-\x7f{_WESTERN_SIGNS}]+", text):
        around = text[max(match.start() - 1, 0) : match.end() + 1]
        among_plain = re.search("[A-Za-z]", around) or around.strip() in ("à", "è", "é", "å", "Ø")
        if len(match[0]) > 2 or not match[0].isalpha() or not among_plain:
            return False
    return True
