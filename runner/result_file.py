"""Saving a result."""

from pathlib import Path

from ..formats.files.json_text import dump_json
from ..formats.files.output import PathLike, write_file
from ..formats.schedules.loading import save_schedule
from ..problem import InputError, Instance, Result


def save_result(result: Result, path: PathLike, instance: Instance) -> None:
    """Write the schedule as .csv, .tsv or .xlsx, or as .json together with the rest of the result."""
    if Path(path).suffix.lower() == ".json":
        write_file(path, dump_json(result.to_dict()) + "\n")
    elif result.schedule is None:
        raise InputError(f"{path}: there is no schedule to save; the status is {result.status}")
    else:
        save_schedule(result.schedule, path, instance)
