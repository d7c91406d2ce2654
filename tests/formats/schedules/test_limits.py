"""Each limit on a schedule file is tried in a process whose memory and processor time are capped."""

import pytest

from tests.formats.capped import load_capped, needs_caps
from tests.formats.schedules.messy_schedules import CLEAN, HEADER, ROWS, rezipped, workbook

pytestmark = needs_caps

BOOK = workbook(plan=[HEADER, *ROWS])
RECORD = b'{"operation":"o11","machine":"M4","start":0},'


def book_with(xml, before=b"</sheetData>"):
    return rezipped(BOOK, lambda part: part.replace(before, xml + before))


def book_that_claims(size):
    content = bytearray(BOOK)
    place = content.index(b"PK\x01\x02") + 24  # the unpacked size in the archive's directory
    content[place : place + 4] = size.to_bytes(4, "little")
    return content


OPERATIONS, TABLE = "limit of 200,000", CLEAN.encode()
CASES = {
    "rows": (lambda: TABLE + b"o11,M4,0\n" * 201_000, OPERATIONS),
    "lines": (lambda: b"\n" * 3_000_000 + TABLE, "limit of 2,097,152 lines"),
    "one line": (lambda: TABLE + b"," * 2**21, "limit of 1,048,576 characters"),
    "columns": (lambda: TABLE.replace(b"end", b"end" + b",x" * 20_000), "limit of 16,384 columns"),
    "records": (lambda: b"[" + RECORD * 200_001 + b"{}]", OPERATIONS),
    "millions of lists": (lambda: b"[" + b"[]," * 20_000_000 + b"[]]", OPERATIONS),
    "millions of numbers": (lambda: b'{"operations":[' + b"1.5," * 10_000_000 + b"1]}", OPERATIONS),
    "nested records": (lambda: b'{"jobs":[{"tasks":[' + RECORD * 200_001 + b"{}]}]}", OPERATIONS),
    "sequences": (lambda: b'{"job_sequences":[[' + b"0," * 200_001 + b"0]]}", OPERATIONS),
    "a printout": (lambda: b"task_0_0 starts at 0 (alt 0, machine 0, duration 1)\n" * 200_001, OPERATIONS),
    "a block of numbers": (lambda: (b"1 " * 1000 + b"\n") * 5000, OPERATIONS),
    "nesting": (lambda: b"[" * 10**6, "limit of 32"),
    "unpacked size": (lambda: book_that_claims(2**28 + 1), "limit of 256 MB"),
    "rows of a sheet": (lambda: book_with(b"<row><c><v>1</v></c></row>" * 500_000), OPERATIONS),
    "empty rows of a sheet": (lambda: book_with(b"<row/>" * 5_000_000), "1,048,576 rows"),
    "cells of a row": (lambda: book_with(b"<row>" + b"<c/>" * 10_000_000 + b"</row>"), "16,384 columns"),
    "styles": (lambda: book_with(b"<xf/>" * 5_000_000, b"</cellXfs>"), "more styles"),
    "within: a spreadsheet's empty rows": (lambda: TABLE + b",,,\n" * 2**18, "Schedule: 17 operations"),
    "within: the last cell": (
        lambda: book_with(b'<row r="1048576"><c r="XFD1048576"/></row>'),
        "Schedule: 17 operations",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_limits_are_named(tmp_path, case):
    content, expected = CASES[case]
    (tmp_path / "plan").write_bytes(content())
    assert expected in load_capped("zg17", tmp_path / "plan")


def test_an_endless_stream_is_cut_off():
    assert "limit of 256 MB" in load_capped("zg17", "/dev/zero")
