"""The sizes past which an input is refused."""

from .errors import LimitError

MAX_OPERATIONS = 200_000
MAX_MACHINES = 5_000
MAX_WORKERS = 5_000
MAX_ROUTES = 1_000  # of one order
MAX_FILE_BYTES = 256 * 2**20
MAX_JSON_DEPTH = 32
# Whole numbers below this are exact as floats too, which the solvers' linear relaxations rely on.
MAX_HORIZON = 2**53


def check_size(*, operations: int = 0, machines: int = 0, workers: int = 0) -> None:
    """Refuse counts past the limits, whether counted or only claimed by a header."""
    if operations > MAX_OPERATIONS:
        raise LimitError(f"{operations:,} operations are past the limit of {MAX_OPERATIONS:,}")
    if machines > MAX_MACHINES:
        raise LimitError(f"{machines:,} machines are past the limit of {MAX_MACHINES:,}")
    if workers > MAX_WORKERS:
        raise LimitError(f"{workers:,} workers are past the limit of {MAX_WORKERS:,}")
