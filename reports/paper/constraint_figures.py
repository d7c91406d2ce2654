"""Time charts of equations 2 to 5, each drawn for two operations of a schedule that meet it exactly."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...problem import Instance, Schedule, Time
from ...problem.times import time_text
from ...verify import check
from ...verify.equations import Equation, steps
from ...verify.runs import OperationRun
from ..gantt.marks import HATCH_WIDTH, SETUP
from ..gantt.style import chart_style, order_look
from ..layout.style import INK, MUTED, new_figure, plot_text
from ..transfers import Load, loads

_HALF = 0.19  # of a bar's height, in rows


class TightPair(NamedTuple):
    """Two operations, of which the second could start no earlier because of this equation."""

    equation: Equation
    first: OperationRun
    second: OperationRun
    setup: Time
    moves: list[Load]


def tight_pairs(instance: Instance, schedule: Schedule) -> Iterator[TightPair]:
    """Those with a setup or a trip between them, by the second one's start."""
    _, ordered, _ = check(instance, schedule)._evidence
    every_load = loads(instance, schedule)
    for run, setup, _, demands in steps(instance, instance.rules, ordered):
        for equation, other, earliest in demands:
            moves = [each for each in every_load if each.transfer[:2] == (other.id, run.id)]
            # At equal speeds, equations 3 and 4 say the same.
            telling = bool(moves) and (equation == 5 or other.unit_time != run.unit_time)
            if earliest == run.start and (setup if equation == 2 else telling):
                yield TightPair(equation, other, run, setup, moves)


@chart_style()
def constraint_figure(instance: Instance, schedule: Schedule, equations: tuple[int, ...]) -> Figure:
    """A panel for each equation. Setups, if any, must be anticipatory, as in the equations."""
    pairs = list(tight_pairs(instance, schedule))
    figure = new_figure(6.5, 1.5 if equations == (2,) else 2.1 * len(equations))
    for place, equation in enumerate(equations, 1):
        pair = next(each for each in pairs if each.equation == equation)
        _draw(figure.add_subplot(len(equations), 1, place), instance, pair)
    return figure


def _draw(axes: Axes, instance: Instance, pair: TightPair) -> None:
    runs = pair.first, pair.second
    machines = list({run.machine.id: run.machine for run in runs}.values())
    for run in runs:
        row, look = machines.index(run.machine), order_look(list(instance.orders).index(run.order))
        start, end = float(run.start), float(run.end)
        axes.barh(row, end - start, 2 * _HALF, start, color=look.colour, edgecolor=INK, linewidth=0.6)
        label = f"{plot_text(run.id)}: {time_text(run.start)} to {time_text(run.end)}"
        above = row == 0
        y = row + (-_HALF - 0.05 if above else _HALF + 0.07)
        axes.text((start + end) / 2, y, label, ha="center", va="bottom" if above else "top")
        units = 0
        for load in pair.moves[:-1]:
            units += load.units
            axes.vlines(start + float(run.work_on(units)), row - _HALF, row + _HALF, look.ink, linewidth=0.5)
    if pair.equation == 2:
        axes.barh(
            0, float(pair.setup), 2 * _HALF, float(pair.first.end), hatch_linewidth=HATCH_WIDTH, **SETUP
        )
    for number, load in enumerate(pair.moves):
        decides = number == (0 if pair.equation == 3 else len(pair.moves) - 1)
        arrow = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "color": INK if decides else MUTED}
        arrow["linewidth"] = 1.6 if decides else 0.5
        axes.annotate("", (float(load.arrival), 1 - _HALF), (float(load.departure), _HALF), arrowprops=arrow)
    axes.set_yticks(range(len(machines)), [plot_text(f"{each.id} ({each.plant})") for each in machines])
    axes.use_sticky_edges = False
    axes.set(ylim=(len(machines) - 0.4, -0.6), xlabel="Time")
    axes.set_title(f"Equation {pair.equation}: {_arithmetic(pair)}", loc="left", size=9)


def _arithmetic(pair: TightPair) -> str:
    first, second = pair.first, pair.second
    if pair.equation == 2:
        return f"the start {second.start} is the previous end {first.end} + the setup {pair.setup}"
    units, trip = pair.moves[0].units, pair.moves[0].transfer.trip_time
    needed = f"{second.end} − {units} × {second.unit_time}"
    return {
        3: f"the first load arrives at {first.start} + {units} × {first.unit_time} + {trip} = {second.start}",
        4: f"the last load arrives at {first.end} + {trip} and is needed at {needed}",
        5: f"the whole lot of {units} arrives at {first.end} + {trip} = {second.start}",
    }[int(pair.equation)]
