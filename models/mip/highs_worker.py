"""A script that solves pickled models from its standard input with SciPy's HiGHS, until that input closes."""

import os
import pickle
import queue
import signal
import sys
import threading
import warnings
from typing import Any


def _read_requests(requests: queue.SimpleQueue[dict[str, Any]]) -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # The parent has gone, so a solve under way is of no use to anyone.


def main() -> None:
    """Answer each request with (message, solution, dual bound), after a first answer that says ready."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS prints some lines whatever it is told.
    warnings.simplefilter("ignore")  # SciPy warns of each option that it passes on without knowing it.
    from scipy.optimize import milp
    from scipy.sparse import csr_array

    requests: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_read_requests, args=(requests,), daemon=True).start()
    answer: tuple[object, ...] = ()
    while True:
        pickle.dump(answer, answers)
        answers.flush()
        request = requests.get()
        matrix, lowest, highest = request.pop("rows")
        rows = csr_array(matrix, shape=(len(lowest), len(request["c"])))
        result = milp(constraints=(rows, lowest, highest), **request)
        answer = (result.message, result.x, result.mip_dual_bound)


if __name__ == "__main__":
    main()
