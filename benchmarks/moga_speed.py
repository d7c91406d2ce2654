"""moGA and `apsbench.Decoder`, beside a plain Python decoder. Exits 1 if a target is missed.

They take turns and are timed in CPU seconds, so that other work on the machine slows all alike.

python benchmarks/moga_speed.py
"""

import functools
import heapq
import random
import statistics
import sys
import time
from collections.abc import Callable, Sequence

import numpy as np

from apsbench import Decoder
from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.moga import method
from apsbench.moga.printed import decode
from apsbench.problem import Budget, GeneticSettings, Instance
from apsbench.runner.solve import solve

LEAST_RATIO = 100
MOST_SECONDS = 1.0
REPEATS = 15
LEAST_DECODER_RATIO = 50
DECODER_INSTANCES = ("aps64-base", "aps2000-base")
POPULATION = 100

Decode = Callable[[Sequence[int], Sequence[int]], int]


@functools.cache
def plain_decoder(name: str) -> Decode:
    """A decoder for the equations as printed, as one would write it with care: lists and a heap."""
    instance = load(name)
    operations, machines = instance.operations, instance.machines
    number = {operation.id: index for index, operation in enumerate(operations)}
    orders = [order for order in instance.orders for _ in order.operations]
    feeders = [[number[name] for name in operation.after] for operation in operations]
    fed = [[j for j, earlier in enumerate(feeders) if i in earlier] for i in range(len(operations))]
    unit_time = [[operation.unit_times.get(machine.id) for machine in machines] for operation in operations]
    families = [operation.setup_family for operation in operations]
    rows = {i: [instance.setups[i].get(j, 0) for j in families] for i in set(families)}
    setup = [rows[i] for i in families]
    lots, loads = [order.lot_size for order in orders], [order.unit_load for order in orders]
    plant, transport = [machine.plant for machine in machines], instance.transport
    trip = [
        [0 if m is n else transport.times[m.id].get(n.id, transport.between_plants) for n in machines]
        for m in machines
    ]

    def makespan(priority: Sequence[int], machine: Sequence[int]) -> int:
        waiting = [len(earlier) for earlier in feeders]
        ready = [(priority[j], j) for j, count in enumerate(waiting) if count == 0]
        heapq.heapify(ready)
        start, end, last = [0] * len(operations), [0] * len(operations), [None] * len(machines)
        while ready:
            _, j = heapq.heappop(ready)
            n = machine[j]
            earliest = 0 if last[n] is None else end[last[n]] + setup[last[n]][j]
            for i in feeders[j]:
                m = machine[i]
                if plant[m] == plant[n]:
                    first_load = start[i] + loads[j] * unit_time[i][m]
                    last_load = end[i] - (lots[j] - loads[j]) * unit_time[j][n]
                    earliest = max(earliest, max(first_load, last_load) + trip[m][n])
                else:
                    earliest = max(earliest, end[i] + trip[m][n])
            start[j], end[j], last[n] = earliest, earliest + lots[j] * unit_time[j][n], j
            for successor in fed[j]:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    heapq.heappush(ready, (priority[successor], successor))
        return max(end)

    return makespan


def plain_rate(instance: Instance, seed: int) -> float:
    """Random chromosomes decoded a second. Drawing them is not timed."""
    rng, count = random.Random(seed), len(instance.operations)
    index = {machine.id: place for place, machine in enumerate(instance.machines)}
    eligible = [[index[name] for name in operation.unit_times] for operation in instance.operations]
    chromosomes = [
        (rng.sample(range(1, count + 1), count), list(map(rng.choice, eligible)))
        for _ in range(60_000 // count)
    ]
    makespan = plain_decoder(instance.name)
    for priority, machine in chromosomes[:2]:
        if makespan(priority, machine) != decode(instance, priority, [m + 1 for m in machine]).makespan:
            sys.exit("the two decoders disagree")
    began = time.process_time()
    for chromosome in chromosomes:
        makespan(*chromosome)
    return len(chromosomes) / (time.process_time() - began)


def moga_rate(instance: Instance, seed: int, settings: GeneticSettings) -> float:
    """Evaluations a second of a whole run, operators and selection included. Loading is not timed."""
    shop = build_shop(instance)
    search = Search(Budget(seed=seed, genetic=settings))
    began = time.process_time()
    method.solve(shop, search)
    return search.evaluations / (time.process_time() - began)


def decoder_rate(instance: Instance, seed: int) -> float:
    """Chromosomes a second through `Decoder.evaluate`, in populations with real priorities."""
    decoder, rng = Decoder(instance), np.random.default_rng(seed)
    shape, counts = (POPULATION, len(decoder.operations)), list(map(len, decoder.options))
    seconds = 0.0
    while decoder.evaluations * shape[1] < 4_000_000:
        priorities, choices = rng.random(shape), rng.integers(0, counts, shape)
        began = time.process_time()
        decoder.evaluate(priorities, choices)
        seconds += time.process_time() - began
    return decoder.evaluations / seconds


def decoder_meets_target(name: str) -> bool:
    instance = load(name)
    settings = GeneticSettings(evaluations=10_000_000 // len(instance.operations), population=POPULATION)
    rates = [
        (decoder_rate(instance, seed), plain_rate(instance, seed), moga_rate(instance, seed, settings))
        for seed in range(REPEATS)
    ]
    own, plain, moga = np.transpose(rates)
    ratio = np.median(own / plain)
    print(f"\n{name}, medians of {REPEATS} runs with populations of {POPULATION}")
    print(f"apsbench.Decoder        {np.median(own):9,.0f} evaluations a second")
    print(f"ratio to plain Python   {ratio:9.0f}    (target: at least {LEAST_DECODER_RATIO})")
    print(f"ratio to moga           {np.median(own / moga):9.2f}")
    return ratio >= LEAST_DECODER_RATIO


def main() -> None:
    instance = load("standin124")
    solve(instance, "moga", generations=1)
    seconds, rates, plain_rates = [], [], []
    for seed in range(REPEATS):
        began = time.process_time()
        solve(instance, "moga", seed=seed, generations=500, population=200)
        seconds.append(time.process_time() - began)
        rates.append(moga_rate(instance, seed, GeneticSettings(generations=500, population=200)))
        plain_rates.append(plain_rate(instance, seed))
    ratios = [rate / plain for rate, plain in zip(rates, plain_rates, strict=True)]
    took, rate, plain, ratio = map(statistics.median, (seconds, rates, plain_rates, ratios))
    print(
        f"{instance.name}, medians of {REPEATS} runs; the seconds are all of `solve`, verification included"
    )
    print(f"500 generations of 200  {took:9.3f} s  (target: under {MOST_SECONDS:g} s)")
    print(f"moga                    {rate:9,.0f} evaluations a second")
    print(f"plain Python decoder    {plain:9,.0f} evaluations a second")
    print(f"ratio                   {ratio:9.0f}    (target: at least {LEAST_RATIO})")
    targets_met = [decoder_meets_target(name) for name in DECODER_INSTANCES]
    sys.exit(took >= MOST_SECONDS or ratio < LEAST_RATIO or not all(targets_met))


if __name__ == "__main__":
    main()
