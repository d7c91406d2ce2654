"""Instances for the tests of charts, and reading back what a figure shows."""

from matplotlib.text import Text

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import Instance, Machine, Operation, Order, Schedule
from tests.support.schedules import TABLE_7

AWKWARD_IDS = ["</script><b>x", "$\\frac{$", "_under", "工程・一", 'a&b "q"', "عملية"]


def table_7():
    instance = load("zg17")
    return instance, load_schedule(TABLE_7, instance)


def one_machine_each(ids):
    """Each id names a machine, its plant, an order and an operation, which runs from 0 to 10."""
    instance = Instance(
        [Machine(name, plant=name) for name in ids],
        [Order(name, [Operation(name, {name: 10})]) for name in ids],
        name=ids[0],
    )
    return instance, Schedule([(name, name, 0) for name in ids])


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def marks(axes, name):
    return [collection for collection in axes.collections if collection.get_label() == name]


def boxes(axes, name):
    """The rectangles of one kind, as (start, end, top, bottom)."""
    polygons = [
        polygon
        for collection in marks(axes, name)
        for path in collection.get_paths()
        for polygon in path.vertices.reshape(-1, 5, 2)[:, :4]
    ]
    return [(p[:, 0].min(), p[:, 0].max(), p[:, 1].min(), p[:, 1].max()) for p in polygons]


def spans(axes, name):
    return sorted(box[:2] for box in boxes(axes, name))


def marked_times(axes, name):
    return sorted(time for collection in marks(axes, name) for time, _ in collection.get_offsets())
