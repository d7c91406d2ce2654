"""The precedence graph of each order of a small instance."""

import math
from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from ...problem import Instance, Order
from ...problem.precedence import topological_order
from ..gantt.style import POINTS, chart_style, order_look
from ..layout.style import INK, MUTED, plot_text

_RADIUS, _STEP, _RISE, _TITLE, _MARGIN = 0.19, 0.85, 0.52, 0.3, 0.15  # inches
_COLUMNS = 2

Place = tuple[float, float]


@chart_style()
def precedence_figure(instance: Instance, title: str) -> Figure:
    """Two orders to a line, each in its colour of the Gantt chart, with arcs from left to right."""
    graphs = [_places(order) for order in instance.orders]
    cell_width = max(x for places in graphs for x, _ in places.values()) + _STEP + 0.35
    cell_height = 2 * max(y for places in graphs for _, y in places.values()) + _RISE + _TITLE
    width = _COLUMNS * cell_width
    height = math.ceil(len(graphs) / _COLUMNS) * cell_height + _TITLE + 2 * _MARGIN
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    axes.text(_MARGIN, _MARGIN, plot_text(title, 100), size=11, weight="bold", va="top")
    for number, (order, places) in enumerate(zip(instance.orders, graphs, strict=True)):
        line, column = divmod(number, _COLUMNS)
        left, top = _MARGIN + column * cell_width, _MARGIN + _TITLE + line * cell_height
        axes.text(left, top + 0.2, f"Order {plot_text(order.id)}, lot of {order.lot_size}", color=MUTED)
        middle = top + (_TITLE + cell_height) / 2
        _draw(
            axes, order, number, {name: (left + _RADIUS + x, middle + y) for name, (x, y) in places.items()}
        )
    return figure


def _places(order: Order) -> dict[str, Place]:
    """Each operation stands one step to the right of its furthest predecessor."""
    depths: dict[str, int] = {}
    layers = defaultdict(list)
    for operation in topological_order(order.operations):
        depths[operation.id] = 1 + max((depths[name] for name in operation.after), default=-1)
        layers[depths[operation.id]].append(operation.id)
    # An operation that nothing precedes moves up to its first successor, so that its arc passes no other.
    for operation in order.operations:
        next_depths = [depths[other.id] for other in order.operations if operation.id in other.after]
        if next_depths and not operation.after and min(next_depths) > 1:
            layers[0].remove(operation.id)
            layers[min(next_depths) - 1].append(operation.id)
    return {
        name: (depth * _STEP, (place - (len(names) - 1) / 2) * _RISE)
        for depth, names in layers.items()
        for place, name in enumerate(names)
    }


def _draw(axes: Axes, order: Order, number: int, places: dict[str, Place]) -> None:
    look, gap = order_look(number), _RADIUS * POINTS
    for operation in order.operations:
        centre = places[operation.id]
        axes.add_patch(Circle(centre, _RADIUS, facecolor=look.colour, edgecolor=INK, linewidth=0.6))
        axes.text(*centre, plot_text(operation.id, 5), color=look.ink, ha="center", va="center_baseline")
        for name in operation.after:
            arc = FancyArrowPatch(places[name], centre, arrowstyle="-|>", shrinkA=gap, shrinkB=gap)
            arc.set(color=INK, linewidth=0.8, mutation_scale=9)
            axes.add_patch(arc)
