"""The paper's Table 7 as people and programs save it."""

import io
import json
import zipfile

import openpyxl
import pandas as pd

from tests.support.schedules import TABLE_7, table_7_rows

HEADER = ("operation", "machine", "start", "end")
ROWS = table_7_rows()
CLEAN = TABLE_7.read_text()
FRAME = pd.DataFrame(ROWS, columns=HEADER)
RECORDS = FRAME.to_dict("records")


def text(header, layout, rows=ROWS):
    return "\n".join([header, *(layout.format(*row) for row in rows)])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def rezipped(content, change):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(result := io.BytesIO(), "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(source.read(name)))
    return result.getvalue()


def merged_by_machine():
    """pandas merges the equal neighbours in an outer index."""
    FRAME.set_index(["machine", "operation"]).to_excel(content := io.BytesIO())
    return content.getvalue()


SAME_AS_CLEAN = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": ("Plan für März\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": text("sep=;\noperation;machine;start;end", "{};{};{},0;{},00"),
    "thousands": text(",".join(HEADER), '{},{},"{:,}","{:,}"'),
    "german thousands": text(";".join(HEADER), "{};{};{:,};{:,}").replace(",", "."),
    "spaced thousands": text(";".join(HEADER), "{};{};{:,};{:,}").replace(",", "\u202f"),
    "case and padding": CLEAN.swapcase().replace(",", " ,  "),
    "title": '[draft] The "start of each operation, by machine\n,,,\n\n' + CLEAN,
    "prose title": "operation machine and start times\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "footer": CLEAN + "Total,,7807,12857\n# made by a, b, c, d, e\nmakespan,1102\n",
    "synonyms": text("Finish,note,Start time (min),Resource,Op", "{3},x,{2}.0,{1},{0}"),
    "two durations": text("op,machine,start,end,Duration (h),Duration (min)", "{},{},{},{},1,60"),
    "spaces": text("operation machine start end", "{:<9} {:<7} {:>5} {:>5}"),
    "markdown": FRAME.to_markdown(),
    "fence": f"```csv\n{CLEAN}```",
    "comments": "# columns: operation, machine, start\n" + CLEAN + "#made,by,my,solver\n",
    "header as a comment": text("# operation machine start end", "{} {} {} {}"),
    "units": CLEAN.replace("end\n", "end\n-,-,min,min\n-,-,-,-\n", 1),
    "bare totals": CLEAN + ",,7807,12857\n",
    "single quotes": text(",".join(HEADER), "'{}','{}',{},{}"),
    "whole lines quoted": "".join(f'"{line}";;\r\n' for line in CLEAN.splitlines()),
    "full-width commas": CLEAN.replace(",", "，"),
    "row names of R": text(
        '"operation"\t"machine"\t"start"\t"end"',
        '"{}"\t"{}"\t"{}"\t{}\t{}',
        [(n, *row) for n, row in enumerate(ROWS, 1)],
    ),
    "printed frame": FRAME.to_string(),
    "pandas index": FRAME.to_csv(),
    "ids as the index": FRAME.set_index("operation").rename_axis(None).to_csv(),
    "json lines": FRAME.to_json(orient="records", lines=True),
    **{
        f"json {shape}": FRAME.to_json(orient=shape)
        for shape in ("records", "columns", "index", "split", "table")
    },
    "json rows": json.dumps({"Operations": ROWS}),
    "json by id": json.dumps({name: dict(zip(HEADER[1:], rest, strict=True)) for name, *rest in ROWS}),
    "json with comments": "// exported\n# by me\n" + FRAME.to_json(orient="records", indent=1),
    "json in a fence": f"```json\n{json.dumps(RECORDS)}\n```\n",
    "json in a wrapper": json.dumps({"operations": 17, "solution": {"makespan": 1102, "tasks": RECORDS}}),
    "json columns in a wrapper": json.dumps(
        {"schedule": FRAME.rename(columns={"operation": "tasks"}).to_dict("list")}
    ),
    "json with another tool's rules": json.dumps(
        {"rules": ["SPT"], "start": "today", "assignments": RECORDS}
    ),
    "json with a remark in Shift JIS": json.dumps(
        {"note": "予定表", "operations": ROWS}, ensure_ascii=False
    ).encode("cp932"),
    "merged cells": merged_by_machine(),
    "workbook of whole lines": workbook(plan=[[line] for line in CLEAN.splitlines()]),
    "workbook": workbook(
        notes=[["start here"]], plan=[["Plan"], [], (None, *HEADER), *((None, *row) for row in ROWS)]
    ),
}
