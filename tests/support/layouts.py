"""Small instance files in every layout, and loading from text."""

from apsbench.formats.instances.loading import load

from .paths import DATA

LAYOUTS = DATA / "layouts"


def load_content(folder, content, **options):
    """Load text or bytes from a file whose name tells nothing of the layout."""
    path = folder / "shop.dat"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load(path, **options)


def outline(instance):
    """{order: {operation: (unit times, predecessors)}}"""
    return {
        order.id: {op.id: (op.unit_times, list(op.after)) for op in order.operations}
        for order in instance.orders
    }
