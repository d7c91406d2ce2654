"""Reading the numbers of a text instance one by one, with the line of each for error messages."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ....problem import InputError, LimitError, Time
from ....problem.limits import MAX_HORIZON, check_size
from ....problem.times import exact
from ...files.json_fields import describe

# A long line is read in pieces, which bounds the memory that its numbers take.
_PIECE = re.compile(r"\S[^\n]{0,65535}\S*[^\S\n]*")
# The title is up to 200 lines above the first line of numbers. It may start with a digit, as
# "10x10 instance" and "3 jobs" do.
_TITLE = re.compile(
    r"(?>\s*+(?![-+]?\.?\d[\d.,;]*+(?:[^\S\n]*+(?:\n|\Z|[-+.\d])|[eE][-+\d]))[^\n]++){0,200}+"
)
# OR-Library puts rows of plus signs around an instance, and words into the last of them.
_SEPARATOR_LINE = re.compile(r"(?im)^[ \t]*+(?:\+{3}.*|[-=*_]{3,}+|eof|end(?: of data)?)[ \t]*$")
_CELLS = re.compile(r"\s*+\d++([,;]) ?(?>[\d.]*+\1 ?)*+[\d.]*+[ \t]*+\n")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"\d+,(\d{1,2}|\d{4,})", re.ASCII)
_LONGEST_NUMBER = 100

Token = Time | str


def without_comments(text: str) -> str:
    """The same lines, with one kind of line break, and with comments and separator lines blanked."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _SEPARATOR_LINE.sub("", re.sub(r"#.*|(?m:^[ \t]*+(?://|%).*)", "", text))


def without_delimiters(text: str) -> str:
    """Numbers that a spreadsheet has saved as CSV, with spaces between them again."""
    cells = _CELLS.match(text, _title_end(text))
    return text.replace(cells[1], " ") if cells else text


def _title_end(text: str) -> int:
    title = _TITLE.match(text)
    return title.end() if title else 0


class NumberStream:
    """Reads the header at once, and the rest on demand. Every error names its line.

    A record (a job, an arc, a row) may be wrapped, but ends where a line ends unless `reflowed` is set.
    """

    def __init__(self, text: str, first_line: int = 1) -> None:
        self.title = text[: _title_end(text)].strip()
        self._text = text
        self._first_line = first_line
        self._pieces = _PIECE.finditer(text, _title_end(text))
        self._pending: list[Token] = []
        self._line_ends = True
        self.reflowed = False
        self.position = 0
        self.last_record = 0
        """The position of the last whole record: how far the text fits the layout being tried."""
        self.is_complete = False
        """Whether all records were read, and nothing was left over."""
        self.header = self.rest_of_line() if self.has_more() else []

    def has_more(self) -> bool:
        """Whether anything is left to read."""
        if not self._pending and (piece := next(self._pieces, None)):
            self.position = piece.start()
            self._line_ends = self._text[piece.end() : piece.end() + 1] in ("\n", "")
            self._pending = _parse(piece[0])[::-1]
        return bool(self._pending)

    def line_length(self) -> int:
        """How many numbers are left on the line that is read next."""
        return len(self._pending) if self.has_more() else 0

    def at_line_end(self) -> bool:
        """Whether the number last read was the last on its line."""
        return not self._pending and self._line_ends

    def rest_of_line(self) -> list[Token]:
        """What is left of the line that is read next."""
        self.has_more()
        tokens, self._pending = self._pending[::-1], []
        return tokens

    def token(self, what: str) -> Token:
        """The next number, or the next word if it is no number. `what` names it in an error."""
        if not self._pending and not self.has_more():
            raise self.fault(f"the file ends before {what}; is it cut short?")
        return self._pending.pop()

    def peek(self, what: str) -> Token:
        """The next token, without reading it."""
        token = self.token(what)
        self._pending.append(token)
        return token

    def fast_pair(self, machines: int) -> tuple[int, int] | None:
        """A fast path: the next pair, if its time is whole and its machine is neither 0 nor `machines`."""
        if len(self._pending) > 1:
            time, machine = self._pending[-2:]
            if (
                type(machine) is int
                and type(time) is int
                and 0 < machine < machines
                and 0 <= time < MAX_HORIZON
            ):
                del self._pending[-2:]
                return machine, time
        return None

    def whole_line(self) -> list[int]:
        """What is left of the line that is read next, if it is all whole numbers, without reading it."""
        is_whole = self.has_more() and self._line_ends and set(map(type, self._pending)) == {int}
        return self._pending[::-1] if is_whole else []  # type: ignore[return-value]

    def skip(self, token: Token) -> bool:
        """Pass over the next token if it is this one."""
        if self.has_more() and self._pending[-1] == token:
            self._pending.pop()
            return True
        return False

    def has_end_marks(self) -> bool:
        """Whether some line ends with `-1 -1`."""
        return re.search(r"(?m)-1[ \t]++-1[^\S\n]*+$", self._text) is not None

    def title_lines(self) -> str:
        """Pass over the lines ahead that hold no number, and give their text."""
        words: list[Token] = []
        while self.has_more() and all(isinstance(token, str) for token in self._pending):
            words += self.rest_of_line()
        return " ".join(map(str, words))

    def lines_ahead(self) -> Iterator[list[str]]:
        """The words of each line after the one last looked at, without reading them."""
        current = _PIECE.match(self._text, self.position)
        for piece in _PIECE.finditer(self._text, current.end() if current else len(self._text)):
            yield piece[0].split()

    def tokens(self, count: int, what: str) -> list[Token]:
        """The next `count` tokens."""
        return (
            self.rest_of_line() if self.line_length() == count else [self.token(what) for _ in range(count)]
        )

    def count(self, what: str) -> int:
        """The next number, which must be whole and not negative."""
        return self.as_count(self.token(what), what)

    def positive_count(self, what: str) -> int:
        """The next number, which must be whole and at least 1."""
        if (count := self.count(what)) == 0:
            raise self.fault(f"{what} is 0")
        return count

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

    def row(self, width: int, what: str) -> list[Time]:
        """A record of `width` times."""
        place = f"a number of {what}"
        row = [self.as_time(self.token(place), place) for _ in range(width)]
        self.end_record(f"the {width} numbers of {what}", may_reflow=False)
        return row

    def end_record(self, what: str, *, may_reflow: bool = True) -> None:
        """Mark the end of a record, and refuse numbers after it on its line."""
        if not self.at_line_end() and not (self.reflowed and may_reflow):
            raise self.fault(f"numbers are left over after {what}")
        self.last_record = self.position

    def end_file(self, what: str) -> None:
        """Refuse anything that follows."""
        if self.has_more():
            left = "text is" if isinstance(self._pending[-1], str) else "numbers are"
            raise self.fault(f"{left} left over after {what}")
        self.is_complete = True

    def check_size(self, *, operations: int = 0, machines: int = 0) -> None:
        """Refuse sizes past the limits as soon as the file states them, before any memory is used."""
        try:
            check_size(operations=operations, machines=machines)
        except LimitError as error:
            raise LimitError(f"line {self.line()}: {error}") from None

    def count_rest(self) -> int:
        """How many numbers are left, without reading them."""
        return len(self._pending) + sum(map(len, self.lines_ahead()))

    def line(self, position: int | None = None) -> int:
        """The line of a position, by default that of the number last read or looked at."""
        return self._text.count("\n", 0, self.position if position is None else position) + self._first_line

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
