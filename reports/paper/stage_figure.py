"""Machine selection as moGA sees it: a stage for each operation, and a state for each eligible machine."""

import itertools

from matplotlib.figure import Figure

from ...problem import Instance, Operation
from ..gantt.style import chart_style
from ..layout.style import INK, MUTED, PALETTE, new_figure, plot_text
from .precedence_figure import Place
from .published import Chromosome


@chart_style()
def stage_figure(instance: Instance, chromosome: Chromosome) -> Figure:
    """The stages in the sequence that v1 gives, and the path through them that v2 chooses."""
    stages = _sequence(instance, chromosome)
    rows = {machine.id: number for number, machine in enumerate(instance.machines, 1)}
    chosen = dict(zip((each.id for each in instance.operations), chromosome.machines, strict=True))
    states: list[list[Place]] = [
        [(x, rows[name]) for name in stage.unit_times] for x, stage in enumerate(stages)
    ]
    path: list[Place] = [(x, chosen[stage.id]) for x, stage in enumerate(stages)]
    middle = (len(rows) + 1) / 2
    start: Place = (-1, middle)
    end: Place = (len(stages), middle)
    figure = new_figure(7, 0.9 + 0.42 * len(rows))
    axes = figure.add_subplot()
    for before, after in itertools.pairwise([[start], *states, [end]]):
        for arc in itertools.product(before, after):
            axes.plot(*zip(*arc, strict=True), color=MUTED, linewidth=0.4)
    axes.plot(*zip(start, *path, end, strict=True), color=PALETTE[0], linewidth=2.4, gid="path")
    labels = {start: "s", end: "t"} | {
        (x, rows[name]): name for x, stage in enumerate(stages) for name in stage.unit_times
    }
    for (x, y), label in labels.items():
        fill, ink = (PALETTE[0], "white") if (x, y) in path else ("white", INK)
        axes.scatter(x, y, s=360, color=fill, edgecolor=INK, linewidth=0.6, zorder=3)
        axes.text(x, y, plot_text(label, 4), color=ink, size=8, ha="center", va="center_baseline")
    axes.set_xticks(range(len(stages)), [plot_text(stage.id) for stage in stages])
    axes.set(yticks=[], ylim=(len(rows) + 0.5, 0.5), xlabel="Stages: the operations in sequence")
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    return figure


def _sequence(instance: Instance, chromosome: Chromosome) -> list[Operation]:
    """Of the operations whose predecessors are placed, the one with the smallest priority goes next."""
    priorities = dict(zip((each.id for each in instance.operations), chromosome.priorities, strict=True))
    waiting = sorted(instance.operations, key=lambda each: priorities[each.id])
    placed: dict[str, Operation] = {}
    while waiting:
        ready = next(each for each in waiting if placed.keys() >= set(each.after))
        waiting.remove(ready)
        placed[ready.id] = ready
    return list(placed.values())
