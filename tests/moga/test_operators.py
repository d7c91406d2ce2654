import numpy as np
import pytest

from apsbench.engine.randomness import new_random
from apsbench.engine.shop import build_shop
from apsbench.formats.instances.loading import load
from apsbench.moga.encoding import draw_priorities, new_pool
from apsbench.moga.operators import cross, swap
from apsbench.moga.selection import new_wheel, select

# These kernels run as plain Python here, where NumPy warns of the wrap-around that the generator means.
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")


def crossed(head, tail, cut):
    child = np.array(head)
    cross(np.array(head), np.array(tail), cut, np.zeros_like(child), child)
    return child.tolist()


def test_crossover_maps_the_repeated_priorities():
    # The head keeps 0 1 2. Of the tail's 0 5 2, 0 maps to 1 and on to 4, and 2 maps to 3.
    assert crossed([0, 1, 2, 3, 4, 5], [1, 4, 3, 0, 5, 2], 3) == [0, 1, 2, 4, 5, 3]


def test_a_child_is_a_permutation_with_one_head_and_all_that_fits_of_the_other_tail():
    rng = np.random.default_rng(0)
    for _ in range(200):
        head, tail, cut = rng.permutation(9).tolist(), rng.permutation(9).tolist(), rng.integers(1, 9)
        child = crossed(head, tail, cut)
        assert (sorted(child), child[:cut]) == (list(range(9)), head[:cut])
        assert all(child[place] == tail[place] for place in range(cut, 9) if tail[place] not in head[:cut])


def test_swap_exchanges_exactly_two_priorities_and_can_take_any_pair():
    random, pairs = new_random(0), set()
    for _ in range(200):
        priority = np.arange(4)
        swap(random, priority)
        first, second = np.flatnonzero(priority != np.arange(4))
        assert (priority[first], priority[second]) == (second, first)
        pairs.add((first, second))
    assert len(pairs) == 6


def test_every_permutation_can_be_drawn():
    random, priority, drawn = new_random(0), np.zeros(4, np.uint32), set()
    for _ in range(300):
        draw_priorities(random, priority)
        assert sorted(priority) == [0, 1, 2, 3]
        drawn.add(tuple(priority))
    assert len(drawn) == 24


@pytest.mark.parametrize(
    ("fitness", "makespans", "weights"),
    [
        ("window", (120, 100, 200, 160, 120), (80, 100, 0, 40, 80)),
        ("window", (7, 7, 7, 7, 7), (1, 1, 1, 1, 1)),
        ("rank", (120, 100, 900, 160, 120), (3.5, 5, 1, 2, 3.5)),
        ("rank", (5, 4, 3, 2, 1), (1, 2, 3, 4, 5)),
        ("excess", (110, 100, 130, 190, 100), (1 / 2, 1, 1 / 4, 1 / 10, 1)),  # in tenths of a unit
    ],
)
def test_each_fitness_gives_the_wheel_its_shares(fitness, makespans, weights):
    pool = new_pool(build_shop(load("zg10")), 5)
    pool.makespan[:5], pool.overload[:5] = makespans, 0
    wheel = new_wheel(pool, 5, fitness, unit=10)
    select(new_random(0), pool, wheel, 5, 1)
    assert wheel.edges[:5] / wheel.edges[4] == pytest.approx(np.cumsum(weights) / sum(weights))


def test_ranks_hold_in_a_large_pool():
    pool, makespans = new_pool(build_shop(load("zg10")), 100), np.random.default_rng(0).permutation(230)
    pool.makespan[:230], pool.overload[:230] = makespans, 0
    wheel = new_wheel(pool, 100, "rank")
    select(new_random(0), pool, wheel, 230, 0)
    assert list(wheel.edges[:230]) == list(np.cumsum(230 - makespans))


def test_the_wheel_favours_in_proportion_to_one_over_the_makespan():
    population = 4000
    pool = new_pool(build_shop(load("zg10")), population)
    pool.makespan[:4], pool.overload[:4] = (100, 200, 400, 150), (0, 0, 0, 100)
    select(new_random(0), pool, new_wheel(pool, population), 4, 2)
    parents, free = pool.members[:population], pool.members[population:]
    assert parents[0] == 2, "the elite"
    assert np.bincount(parents) / population == pytest.approx([1 / 2, 1 / 4, 1 / 8, 1 / 8], abs=0.025)
    assert len(set(free) - set(parents)) == len(free)
