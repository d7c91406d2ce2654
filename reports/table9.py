"""Regenerate Table 9 of the paper. As a script, this file is the command `apsbench table9`."""

import importlib.util
import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.argv.insert(1, "table9")
    # Python puts a script's folder first on the path, where its files would hide modules of the same name.
    sys.path = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).resolve().parent]
    if importlib.util.find_spec("apsbench") is None:
        print(
            f"error: {sys.executable} lacks apsbench; run `make table9`, or `pip install .` first",
            file=sys.stderr,
        )
        sys.exit(2)
    runpy.run_module("apsbench", run_name="__main__")

# Absolute, since a script has no package.
from apsbench.formats.files.output import PathLike, check_output, prepare_folder
from apsbench.formats.schedules.loading import save_schedule
from apsbench.reports.layout.tables import SUFFIXES, write_table
from apsbench.reports.paper.table9_data import Table9
from apsbench.reports.paper.table9_runs import CASES, FULL, QUICK, OnProgress, gather
from apsbench.runner.bundle import bundle


def table9(out: PathLike, *, quick: bool = False, on_progress: OnProgress | None = None) -> Table9:
    """Compute the table, and write it as Markdown, CSV and LaTeX with the schedule behind each best.

    Each row whose optimum is checked gets a bundle.
    Runs and certificates that the folder `out` already holds are verified again and reused. `quick` takes
    fewer seeds and shorter limits. `on_progress` is called with the numbers of finished and of all steps.
    """
    folder, effort = prepare_folder(out), QUICK if quick else FULL
    for suffix in SUFFIXES:
        check_output(folder / f"table9{suffix}")
    schedules = prepare_folder(folder / "schedules")
    rows = gather(CASES, effort, folder, on_progress or (lambda done, total: None))
    result = Table9(rows, effort)

    write_table(result.table, folder, "table9")
    for (row, method), schedule in result.schedules.items():
        path = schedules / f"{row}-{method}.json"
        if schedule is None:
            path.unlink(missing_ok=True)  # An earlier table's.
        else:
            save_schedule(schedule, path)
    for closed in (each for each in rows if each.certificate.checked):
        bundle(closed.instance, closed.certificate, folder / "bundles" / closed.case.name)
    return result
