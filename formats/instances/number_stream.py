"""The numbers of a text instance, read one by one, each knowing its line."""

import re
from decimal import Decimal

from ...problem import InputError, LimitError, Time
from ...problem.limits import MAX_HORIZON, check_size
from ...problem.times import exact
from ..files.json_fields import describe

# A line comes in pieces, so that a huge one is never split whole.
_PIECE = re.compile(r"\S[^\n]{0,65535}\S*[^\S\n]*")
# OR-Library puts a title and rows of plus signs around an instance.
_TITLE = re.compile(r"(?:\s*+(?![-+]?\.?\d)[^\n]++){0,10}+")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"\d+,(\d{1,2}|\d{4,})", re.ASCII)
_LONGEST_NUMBER = 100

Token = Time | str


def without_comments(text: str) -> str:
    """The same lines, with one kind of line break, and with comments and rules blanked."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "++++" in text:
        text = re.sub(r"(?m)^[ \t]*+\+{4,}+[ \t]*$", "", text)
    return re.sub(r"#.*", "", text)


class NumberStream:
    """Reads the header at once, and the rest on demand. Every fault names its line.

    A record (a job, an arc, a row) may be wrapped, but ends where a line ends unless `reflowed` is set.
    """

    def __init__(self, text: str, *, reflowed: bool = False) -> None:
        title = _TITLE.match(text)
        self._text = text
        self._pieces = _PIECE.finditer(text, title.end() if title else 0)
        self._waiting: list[Token] = []
        self._line_ends = True
        self.reflowed = reflowed
        self.position = 0
        self.understood = 0
        """The position of the last whole record: how far the text fits the layout being tried."""
        self.header = self.rest_of_line() if self.has_more() else []

    def has_more(self) -> bool:
        """Whether anything is left to read."""
        if not self._waiting and (piece := next(self._pieces, None)):
            self.position = piece.start()
            self._line_ends = self._text[piece.end() : piece.end() + 1] in ("\n", "")
            self._waiting = _parse(piece[0])[::-1]
        return bool(self._waiting)

    def line_length(self) -> int:
        """How many numbers are left on the line that is read next."""
        return len(self._waiting) if self.has_more() else 0

    def at_line_end(self) -> bool:
        """Whether the number last read was the last on its line."""
        return not self._waiting and self._line_ends

    def rest_of_line(self) -> list[Token]:
        """What is left of the line that is read next."""
        self.has_more()
        tokens, self._waiting = self._waiting[::-1], []
        return tokens

    def token(self, what: str) -> Token:
        """The next number, or the text that stands in its place."""
        if not self._waiting and not self.has_more():
            raise self.fault(f"the file ends before {what}; is it cut short?")
        return self._waiting.pop()

    def skip(self, token: Token) -> bool:
        """Pass over the next token if it is this one."""
        if self.has_more() and self._waiting[-1] == token:
            self._waiting.pop()
            return True
        return False

    def has_end_marks(self) -> bool:
        """Whether some line ends with `-1 -1`."""
        return re.search(r"(?m)-1[ \t]+-1[ \t]*$", self._text) is not None

    def tokens(self, count: int, what: str) -> list[Token]:
        """So many of them."""
        return (
            self.rest_of_line() if self.line_length() == count else [self.token(what) for _ in range(count)]
        )

    def count(self, what: str) -> int:
        """The next number, which must be whole and not negative."""
        return self.as_count(self.token(what), what)

    def as_count(self, token: Token, what: str) -> int:
        """A token just read, which must be whole and not negative."""
        if type(token) is not int or token < 0:
            raise self.fault(f"{what} must be a whole number of 0 or more, not {describe(token)}")
        return token

    def as_time(self, token: Token, what: str) -> Time:
        """A token just read, which must be a time."""
        if isinstance(token, str):
            hint = "; write it with a decimal point and no thousands separator" if "," in token else ""
            raise self.fault(f"{what} must be a finite number, not {describe(token)}{hint}")
        if token < 0:
            raise self.fault(f"{what} is negative: {token}")
        if token >= MAX_HORIZON:
            raise LimitError(f"line {self.line()}: {what} is past the horizon limit of 2^53")
        return token

    def end_record(self, what: str, *, may_reflow: bool = True) -> None:
        """Mark the end of a record, and refuse numbers after it on its line."""
        if not self.at_line_end() and not (self.reflowed and may_reflow):
            raise self.fault(f"numbers are left over after {what}")
        self.understood = self.position

    def end_file(self, what: str) -> None:
        """Refuse anything that follows."""
        if self.has_more():
            raise self.fault(f"numbers are left over after {what}")

    def check_size(self, *, operations: int = 0, machines: int = 0) -> None:
        """Refuse counts past the limits as soon as they are claimed."""
        try:
            check_size(operations=operations, machines=machines)
        except LimitError as error:
            raise LimitError(f"line {self.line()}: {error}") from None

    def count_rest(self) -> int:
        """How many numbers are left, without reading them."""
        current = _PIECE.match(self._text, self.position)
        pieces = _PIECE.finditer(self._text, current.end() if current else len(self._text))
        return len(self._waiting) + sum(len(piece[0].split()) for piece in pieces)

    def line(self) -> int:
        """The line of the number last read or looked at."""
        return self._text.count("\n", 0, self.position) + 1

    def fault(self, cause: str) -> InputError:
        """An error at the current line."""
        return InputError(f"line {self.line()}: {cause}")


def _parse(piece: str) -> list[Token]:
    words = piece.split()
    if piece.isascii() and "_" not in piece and max(map(len, words)) <= _LONGEST_NUMBER:
        try:
            return list(map(int, words))
        except ValueError:
            pass
    return list(map(_token, words))


def _token(word: str) -> Token:
    if len(word) <= _LONGEST_NUMBER and (_NUMBER.fullmatch(word) or _DECIMAL_COMMA.fullmatch(word)):
        number = Decimal(word.replace(",", "."))
        if number.adjusted() < _LONGEST_NUMBER:
            return exact(number)
    return word
