"""The results that Zhang and Gen (2006) print, as printed. Nothing here is computed, and no solver reads it.

Only the 17-operation instance is published. For the other sizes `ShopSize.instance` names a generated
stand-in, whose makespans are not comparable with the values here.
"""

from typing import NamedTuple

from ...problem import Placement, Rules, Schedule

SCHEDULE_RULES = Rules("attached", "serial")
"""The rules that the paper's printed schedules follow. Its equations are `Rules()`."""


class ShopSize(NamedTuple):
    """One of the paper's five experiments."""

    orders: int
    operations: int
    plants: int
    machines: int

    @property
    def stand_in(self) -> bool:
        """Whether the paper's own instance of this size is unpublished."""
        return self.operations != 17

    @property
    def instance(self) -> str:
        """The bundled instance of this size."""
        return f"standin{self.operations}" if self.stand_in else "zg17"


class Table8Row(NamedTuple):
    """`starred` is the paper's mark for a best-known makespan."""

    size: ShopSize
    generations: int
    population: int
    makespan: int
    starred: bool


class Table9Row(NamedTuple):
    """The paper stars every moGA value of this table as the best known."""

    size: ShopSize
    moon_kim_gen: int
    moga: int


class Chromosome(NamedTuple):
    """v1 and v2, by operation in the instance's order. Machines count from 1."""

    priorities: tuple[int, ...]
    machines: tuple[int, ...]
    makespan: int


SIZES = (
    ShopSize(4, 17, 2, 6),
    ShopSize(5, 21, 2, 6),
    ShopSize(8, 33, 3, 9),
    ShopSize(15, 64, 3, 9),
    ShopSize(29, 124, 5, 15),
)

TABLE_8 = (
    Table8Row(SIZES[0], 100, 20, 1102, starred=True),
    Table8Row(SIZES[0], 100, 50, 1102, starred=True),
    Table8Row(SIZES[0], 200, 100, 1102, starred=True),
    Table8Row(SIZES[0], 500, 100, 1102, starred=True),
    Table8Row(SIZES[1], 100, 50, 1402, starred=False),
    Table8Row(SIZES[1], 100, 100, 1370, starred=True),
    Table8Row(SIZES[1], 200, 100, 1370, starred=True),
    Table8Row(SIZES[1], 500, 100, 1370, starred=True),
    Table8Row(SIZES[2], 100, 50, 1680, starred=False),
    Table8Row(SIZES[2], 100, 100, 1557, starred=False),
    Table8Row(SIZES[2], 200, 100, 1513, starred=True),
    Table8Row(SIZES[2], 500, 150, 1513, starred=True),
    Table8Row(SIZES[3], 200, 50, 3408, starred=False),
    Table8Row(SIZES[3], 200, 100, 2356, starred=False),
    Table8Row(SIZES[3], 500, 100, 2239, starred=False),
    Table8Row(SIZES[3], 500, 150, 2207, starred=True),
    Table8Row(SIZES[4], 200, 50, 3106, starred=False),
    Table8Row(SIZES[4], 200, 150, 2920, starred=False),
    Table8Row(SIZES[4], 500, 150, 2862, starred=False),
    Table8Row(SIZES[4], 500, 200, 2798, starred=True),
)

TABLE_9 = (
    Table9Row(SIZES[0], 1207, 1102),
    Table9Row(SIZES[1], 1561, 1370),
    Table9Row(SIZES[2], 1902, 1513),
    Table9Row(SIZES[3], 2640, 2207),
    Table9Row(SIZES[4], 3246, 2798),
)

CHROMOSOMES = {
    "zg10": Chromosome((5, 1, 7, 9, 4, 6, 3, 8, 2, 10), (4, 4, 3, 1, 2, 2, 1, 5, 4, 1), 1128),
    "zg17": Chromosome(
        (2, 3, 7, 13, 8, 1, 9, 4, 11, 5, 12, 17, 6, 10, 14, 15, 16),
        (4, 4, 3, 6, 2, 1, 1, 3, 6, 5, 4, 5, 6, 2, 3, 2, 1),
        1102,
    ),
}

# The schedule of zg10 in section 4.2, misprint included. Table 7 is a bundled file.
PRINTED_EXAMPLE = Schedule(
    [
        Placement("o12", "M4", 0, 240),
        Placement("o11", "M4", 240, 440),
        Placement("o13", "M3", 294, 494),
        Placement("o14", "M1", 469, 709),
        Placement("o15", "M2", 536, 896),
        Placement("o21", "M2", 0, 250),
        Placement("o22", "M1", 69, 469),
        Placement("o24", "M4", 440, 940),
        Placement("o23", "M5", 650, 1050),
        Placement("o25", "M2", 828, 1128),
    ]
)


def largest_setting(size: ShopSize) -> Table8Row:
    """The row of Table 8 that spends most evaluations on this size."""
    return max((row for row in TABLE_8 if row.size == size), key=lambda row: row.generations * row.population)
