"""A Gantt chart as a page. Times are percentages of its width, so that zooming stretches only the time."""

from collections.abc import Mapping
from typing import Any

from ...problem import Instance, Order
from ...problem.clock import TimeWords
from ...problem.times import time_text
from ..layout.page import render_template
from .figure import Chart, listing
from .layout import ChartLayout
from .panels import Bar, Panel
from .shapes import Box, Point, Shapes
from .style import DISTINCT_ORDERS, order_look

_MOST_FAULTS = 2000
_ROW_PIXELS, _PIXELS_PER_INCH = 30, 96
_AXIS_PIXELS = [round(250 * 2 ** (step / 2)) for step in range(20)]
"""The lengths of the axis for which the page has ticks."""
_SYMBOLS = {"": "", "o": "● ", "^": "▲ ", "s": "■ ", "*": "★ ", "d": "◆ ", "P": "✚ ", "v": "▼ "}


def chart_page(instance: Instance, chart: Chart) -> str:
    """A page that needs no other file."""
    layout, words = chart.layout, TimeWords.of(instance)
    orders = {order.id: order for order in instance.orders}
    looks = {name: order_look(number) for number, name in enumerate(orders)}
    label_names = list(dict.fromkeys(label for order in instance.orders for label in order.labels))
    ticks = {
        pixels: [
            (_percent(tick.time, layout), tick.text, tick.is_day)
            for tick in layout.axis.ticks(pixels / _PIXELS_PER_INCH)
        ]
        for pixels in _AXIS_PIXELS
    }
    pairs = list(zip(chart.panels, chart.shapes, strict=True))
    return render_template(
        "gantt.html",
        title=chart.heading or "Gantt chart",
        heading=chart.heading,
        height=_pixels(layout.row_span[0], layout),
        rows=[
            (name, _pixels(row, layout)) for name, row in (*layout.rows.items(), *layout.worker_rows.items())
        ],
        groups=[(name, _pixels(a - 0.4, layout), _pixels(b + 0.4, layout)) for name, a, b in layout.groups],
        panels=[
            _drawing(panel, shapes, layout) | _lists(panel, shapes, orders, label_names, words)
            for panel, shapes in pairs
        ],
        data=[_data(panel, shapes, orders, words) for panel, shapes in pairs],
        ticks=list(ticks.items()),
        has_days=layout.axis.clock is not None,
        label_names=label_names,
        meanings=chart.meanings,
        orders=[(name, look.colour, look.ink, _SYMBOLS[look.symbol]) for name, look in looks.items()]
        if len(looks) <= DISTINCT_ORDERS
        else [],
    )


def _percent(time: float, layout: ChartLayout) -> float:
    return round(100 * float(layout.axis.share(time)), 4)


def _pixels(row: float, layout: ChartLayout) -> float:
    return round((row - layout.row_span[1]) * _ROW_PIXELS, 1)


def _drawing(panel: Panel, shapes: Shapes, layout: ChartLayout) -> dict[str, Any]:
    def point(at: Point) -> tuple[float, float]:
        return _percent(at[0], layout), _pixels(at[1], layout)

    def rectangle(box: Box) -> tuple[float, ...]:
        (left, top), (right, bottom) = point((box.left, box.top)), point((box.right, box.bottom))
        return left, top, max(round(right - left, 4), 0.0001), round(bottom - top, 1)

    # Operations that take no time come last, so that they lie on top of their neighbours.
    return {
        "caption": panel.caption,
        "bars": [(rectangle(box), bar.row.operation, bar.look.colour) for bar, box in shapes.bars],
        "instants": [(rectangle(box), bar.row.operation, bar.look.colour) for bar, box in shapes.instants],
        "behind": {name: list(map(rectangle, boxes)) for name, boxes in shapes.behind.items()},
        "over": {name: list(map(rectangle, boxes)) for name, boxes in shapes.over.items()},
        "lines": {name: [(*point(a), *point(b)) for a, b in lines] for name, lines in shapes.lines.items()},
        "points": {name: list(map(point, points)) for name, points in shapes.points.items()},
    }


def _lists(
    panel: Panel, shapes: Shapes, orders: Mapping[str, Order], label_names: list[str], words: TimeWords
) -> dict[str, Any]:
    late = [
        [
            *(order.id, words.moment(order.end), words.moment(order.due_date)),
            *(words.length(order.tardiness), time_text(order.weight)),
            *(orders[order.id].labels.get(name, "") for name in label_names),
        ]
        for order in panel.late[:_MOST_FAULTS]
    ]
    return {
        "listing": listing(panel, shapes, words),
        "faults": panel.faults[:_MOST_FAULTS],
        "unlisted": max(0, len(panel.faults) - _MOST_FAULTS),
        "late": late,
        "more_late": len(panel.late) - len(late),
    }


def _data(panel: Panel, shapes: Shapes, orders: Mapping[str, Order], words: TimeWords) -> dict[str, Any]:
    """For the script. `bars` has an entry for each drawn bar, in their order."""
    bars = [bar for bar, _ in (*shapes.bars, *shapes.instants)]
    return {
        "bars": [(bar.row.operation, bar.look.ink, _labels(bar)) for bar in bars],
        "operations": [
            _details(bar, orders[bar.row.order], panel, words) for bar in bars if not bar.on_worker
        ],
        "faults": panel.faults[:_MOST_FAULTS],
    }


def _labels(bar: Bar) -> list[str]:
    """With the order's symbol where there is room for it."""
    symbol = _SYMBOLS[bar.look.symbol]
    return list(dict.fromkeys([*(symbol + label for label in bar.labels), bar.labels[-1], symbol.strip()]))


def _details(bar: Bar, order: Order, panel: Panel, words: TimeWords) -> dict[str, Any]:
    row, late = bar.row, bar.late
    facts = [
        *(("Order", order.id), *order.labels.items(), ("Route", panel.routes.get(order.id))),
        *(("Plant", row.plant), ("Machine", row.machine), ("Worker", row.worker)),
        *(("Start", words.moment(row.start)), ("End", words.moment(row.end))),
        *(("Duration", words.length(row.end - row.start)), ("Setup before", words.length(row.setup))),
        *(("Fed by", _listed(row.feeders)), ("From another plant", _listed(bar.moved_from))),
        *(("Waits for", _listed(row.waits_for)), ("Critical path", bar.critical and "yes")),
        *(("Fixed", bar.fixed and "yes"), ("Initial family", bar.initial_family)),
        (
            "Order is late",
            late and f"by {words.length(late.tardiness)}, due at {words.moment(late.due_date)}",
        ),
    ]
    return {
        "id": row.operation,
        "order": row.order,
        "feeders": row.feeders,
        "facts": [fact for fact in facts if fact[1]],
        "faults": bar.faults,
    }


def _listed(names: tuple[str, ...], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
