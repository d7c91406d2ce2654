"""One schedule of shop.jsp, with the optimal makespan of 74, in the layouts of other tools."""

import datetime as dt
import json

import pandas as pd

from tests.formats.schedules.messy_schedules import text, workbook
from tests.support.paths import DATA

FOLDER = DATA / "schedules"
STARTS = [[0, 31, 65], [0, 40, 48], [0, 14, 54]]
TIMES = [[14, 23, 9], [31, 8, 17], [12, 26, 19]]
ROUTES = [[0, 1, 2], [1, 0, 2], [2, 0, 1]]
ROWS = [(j, s, ROUTES[j][s], STARTS[j][s], STARTS[j][s] + TIMES[j][s]) for j in range(3) for s in range(3)]
"""Job, step and machine from 0, start and end."""
NAMED = [(f"J{j + 1}-{s + 1}", f"M{m + 1}", start, end) for j, s, m, start, end in ROWS]
BY_MACHINE = [sorted((row for row in ROWS if row[2] == m), key=lambda row: row[3]) for m in range(3)]
BY_JOB = [ROWS[3 * j : 3 * j + 3] for j in range(3)]
ORIGIN = dt.datetime(2026, 3, 30, 23, 30)


def dated(unit=dt.timedelta(minutes=1), origin=ORIGIN):
    return [(name, on, origin + start * unit, origin + end * unit) for name, on, start, end in NAMED]


def dated_text(form, delimiter=",", rows=None):
    cells = ("{0}", "{1}", f"{{2:{form}}}", f"{{3:{form}}}")
    return text(delimiter.join(("op", "machine", "start", "end")), delimiter.join(cells), rows or dated())


def record(row, *keys):
    return {key: dict(zip(("job", "op", "machine", "start", "end"), row, strict=True))[key] for key in keys}


DATED_FRAME = pd.DataFrame(dated(), columns=["Task", "Resource", "Start", "Finish"])
GANTT_FRAME = pd.DataFrame(
    [(f"Job {j}", start, end, f"Machine {m}") for j, _, m, start, end in ROWS],
    columns=["Task", "Start", "Finish", "Resource"],
)

TIMED = {
    "pairs with a bare comma": text("op,machine,start", "O({0},{1}),{2},{3}", ROWS),
    "pairs among spaces": text("op machine start", "({0}, {1}) M{2} {3}", ROWS),
    "digits run together": text("op,machine,start", "O{0}{1},M{2},{3}", ROWS),
    "hundreds": text("op,machine,start", "{},{},{}", [(100 * j + s + 101, m, at) for j, s, m, at, _ in ROWS]),
    "a report": f"Best schedule found\n{'=' * 40}\n"
    + text("Op  Job  Machine  Start  End\n" + "-" * 30, "O({0},{1})  J{0}  M{2}  {3}  {4}", ROWS)
    + "\n\nMakespan: 74\nThe machines were idle for this long in all: 63\n"
    + "Machine Jobs Busy Idle Share\nM0 3 48 26 0.65\nM1 3 73 1 0.99\n",
    "no-break spaces": text("op machine start", "{} {} {}", NAMED).replace(" ", "\xa0"),
    "totals": text("job,op,machine,start", "job {0},{1},M{2},{3}", ROWS) + "\nTotal,9,,252",
    "a spreadsheet's days": text(
        "op,machine,start,end",
        "{},{},{:.6f},{:.6f}",
        [(*row[:2], *(46083.9 + t / 1440 for t in row[2:])) for row in NAMED],
    ),
    "no machines": text("job,step,start", "{0},{1},{3}", ROWS),
    "jobs as tasks": GANTT_FRAME.to_csv(),
    "a printed frame of labels": GANTT_FRAME.to_string(),
    "machines as tasks": text("Task,Start,Finish,Resource", "Machine {2},{3},{4},Job {0}", ROWS),
    "machines as tasks beside jobs": text("Task,Job,Start", "M{2},{0},{3}", ROWS),
    "titles of two words": text("Job ID  Machine ID  Start Time  End Time", "{0} {2} {3} {4}", ROWS),
    "labels with a footer": text("job,machine,start", "Job {0},M{2},{3}", ROWS)
    + "\nmakespan,,74\nTotal,,252",
    "iso dates": dated_text("%Y-%m-%dT%H:%M:%S.000Z"),
    "dates in hours": dated_text("%Y/%m/%d %H:%M", rows=dated(dt.timedelta(hours=1))),
    "days": dated_text("%d-%b-%y", rows=dated(dt.timedelta(days=1))),
    "quarters of an hour": dated_text("%d.%m.%Y %H:%M", ";", dated(dt.timedelta(minutes=15))),
    "american dates": dated_text("%m/%d/%Y %I:%M %p"),
    "dates among spaces": DATED_FRAME.to_string(),
    "pandas' milliseconds": pd.DataFrame(
        [
            (*row[:2], *(int(one.replace(tzinfo=dt.UTC).timestamp()) * 1000 for one in row[2:]))
            for row in dated()
        ],
        columns=DATED_FRAME.columns,
    ).to_json(),
    "a column of days": text("op,machine,date,start,end", "{0},{1},{2:%F},{2:%R},{3:%R}", dated()),
    "spans": text("op,machine,start,end", "{},{},{},{}", dated(origin=pd.Timedelta(0))),
    "date cells": workbook(plan=[list(DATED_FRAME), *dated()]),
    "matrix by step": "\n".join(" ".join(map(str, row)) for row in STARTS),
    "matrix under its sizes": "ft03\n3 3\n0 31 65\n40 0 48\n14 54 0\nmakespan: 74\n",
    "matrix with labels": "job;M3;M1;M2\nJ2;48;40;0\nJ1;65;0;31\nJ3;0;14;54,0\n",
    "matrix and notes": "M1,M2,M3,job,note\n0,31,65,1,x\n40,0,48,2,\n14,54,0,3,\n54,85,113,Total,\n",
    "matrix of listed jobs": "Starts\nJob 0: [0, 31, 65]\nJob 1: [0, 40, 48]\nJob 2: [0, 14, 54]\n",
    "matrix from pandas": pd.DataFrame(STARTS).to_csv(),
    "matrix from pandas, printed": pd.DataFrame(STARTS).to_string(),
    "matrix from numpy": "\n".join(" ".join(f"{start:.18e}" for start in row) for row in STARTS),
    "matrix of machines": "0\t40\t14\n31\t0\t54\n65\t48\t0\n",
    "matrix on a sheet": workbook(
        notes=[["by me"]], plan=[[None, "Starts"], [], *([None, *row] for row in STARTS)]
    ),
    "matrix in json": json.dumps(STARTS),
    "matrix under a key": json.dumps({"makespan": 74, "start_times": STARTS, "machines": ROUTES}),
    "matrix by job in json": json.dumps({"start_times": {f"job_{j}": row for j, row in enumerate(STARTS)}}),
    "json by job": json.dumps(
        {f"Job {j}": [record(row, "machine", "start") for row in rows] for j, rows in enumerate(BY_JOB)}
    ),
    "json lists by job": json.dumps([[record(row, "machine", "start") for row in rows] for rows in BY_JOB]),
    "json jobs with ids": json.dumps(
        {
            "makespan": 74,
            "machines": 3,
            "jobs": [
                {
                    "id": j + 1,
                    "start": 0,
                    "operations": [record(row, "op", "machine", "start") for row in rows],
                }
                for j, rows in enumerate(BY_JOB)
            ],
        }
    ),
    "json by job and step": json.dumps(
        {"schedule": {j: {row[1]: record(row, "machine", "start") for row in BY_JOB[j]} for j in range(3)}}
    ),
    "json lists by machine": json.dumps(
        [[record(row, "job", "start", "end") for row in rows] for rows in BY_MACHINE]
    ),
    "json machines": json.dumps(
        {
            "solution": {
                "machines": [
                    {"machine_id": m, "tasks": [record(row, "job", "op", "start") for row in rows]}
                    for m, rows in enumerate(BY_MACHINE)
                ]
            }
        }
    ),
    "parallel arrays": json.dumps({"machine": [row[2] for row in ROWS], "start": [row[3] for row in ROWS]}),
    "names with machines": text("name,start,end", "J{0}O{1}M{2},{3},{4}", ROWS),
    "minizinc": f"job_task_start = {[row[3] for row in ROWS]}\nt_end = 74\n----------\n",
    "or-tools": "Solution:\nOptimal Schedule Length: 74.0\n"
    + "".join(
        f"Machine {m}: {'   '.join(f'job_{j}_task_{s}' for j, s, *_ in rows)}\n"
        f"           {'   '.join(f'[{start},{end}]' for *_, start, end in rows)}\n"
        for m, rows in enumerate(BY_MACHINE)
    ),
    "or-tools, flexible": "".join(
        f"  task_{j}_{s} starts at {start} (alt 0, machine {m}, duration {end - start})\n"
        for j, s, m, start, end in ROWS
    ),
}

PLANS = {
    "jobs": text("machine,job", "{2},{0}", [row for rows in BY_MACHINE for row in rows]),
    "spaces": text("machine operation", "{1} {0}", sorted(NAMED, key=lambda row: row[2])),
    "positions": text("operation,machine,position", "{0},{1},{2}", NAMED),
    "random keys": text("operation,priority", "{0},0.{2:02}", NAMED),
    "empty starts": text("operation,machine,start,end", "{},{},,", sorted(NAMED, key=lambda row: row[2])),
    "a row for each machine": "0 2 1\n1 0 2\n2 1 0\n",
    "labelled rows": "M3: J3 J2 J1\nM1: J1 J3 J2\nM2: J2 J1 J3\n",
    "job repetition": "[0, 1, 2, 2, 0, 1, 1, 2, 0]",
    "job repetition as text": "1,2,3,3,1,2,2,3,1\n",
    "pairs": json.dumps([row[:2] for row in sorted(NAMED, key=lambda row: row[2])]),
    "workbook": workbook(
        plan=[("Job", "Machine"), *((row[0], row[2]) for rows in BY_MACHINE for row in rows)]
    ),
    "json by machine": json.dumps({f"M{m}": [row[0] for row in rows] for m, rows in enumerate(BY_MACHINE)}),
}
