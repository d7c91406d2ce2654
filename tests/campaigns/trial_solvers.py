"""Users' solvers, well and badly behaved, and the small instances that campaigns run them on."""

import ctypes
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil

from apsbench.problem import Instance, Machine, Operation, Order

THIS = "tests.campaigns.trial_solvers"
ONE_BY_ONE = f"{THIS}:one_by_one"
IN_TURN = f"{THIS}:in_turn"
PRIORITIES = [[0, 1, 2, 3], [2, 3, 0, 1], [0, 2, 1, 3]]  # On `pair`, they give the makespans 10, 10 and 6.


def pair(name="pair", time=3):
    """Two jobs on two machines. One by one they take `time` + 7; with `time` 3 the optimum is 6."""
    first = Order("A", [Operation("a1", {"M1": time}), Operation("a2", {"M2": 2}, after=["a1"])])
    second = Order("B", [Operation("b1", {"M2": 4}), Operation("b2", {"M1": 1}, after=["b1"])])
    return Instance([Machine("M1"), Machine("M2")], [first, second], name=name)


def one_by_one(instance, seed=0):
    """Starts at `seed`, so that each run's makespan tells which seed it had."""
    clock, placements = seed, []
    for operation in instance.operations:
        machine, duration = next(iter(operation.unit_times.items()))
        placements.append((operation.id, machine, clock))
        clock += duration
    return placements


def in_turn(instance, decoder, first=0):
    while True:
        decoder.evaluate(PRIORITIES[first:], [[0] * 4] * (3 - first))


BEHAVIOURS = [
    "chatty",
    "raises",
    "exits",
    "segfaults",
    "overlaps",
    "tampers",
    "nonsense",
    "gives up",
    "lingers",
    "sound",
]


def by_seed(instance, seed):
    match BEHAVIOURS[seed]:
        case "chatty":
            print("x" * 200_000, "hello", sys.stdin.read())
            os.write(1, b"\x80raw")
        case "raises":
            raise KeyError("lost")
        case "exits":
            os._exit(0)
        case "segfaults":
            ctypes.string_at(0)
        case "overlaps":
            return [("a1", "M1", 0), ("a2", "M2", 3), ("b1", "M2", 0), ("b2", "M1", 4)]
        case "tampers":
            object.__setattr__(instance.operations[0], "unit_times", {"M1": 0})
        case "nonsense":
            return 6
        case "gives up":
            return None
        case "lingers":
            threading.Thread(target=time.sleep, args=[600], daemon=True).start()
    print("process", os.getpid())
    return one_by_one(instance)


def hang_while_flagged(instance, seed):
    """From seed 2 on, while the file `flag` exists: starts a child of another session, and holds the GIL."""
    with Path("calls").open("a") as calls:
        print(seed, file=calls)
    if seed >= 2 and Path("flag").exists():
        child = subprocess.Popen(
            [sys.executable, "-c", "import time; time.sleep(600)"], start_new_session=True
        )
        Path("pids.tmp").write_text(f"{os.getpid()} {child.pid}")
        Path("pids.tmp").rename("pids")
        ctypes.PyDLL(None).sleep(600)
    return one_by_one(instance, seed)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
