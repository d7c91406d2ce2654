"""Small instance files in every layout, and loading from text."""

import io
import warnings

import openpyxl

from apsbench.formats.instances.loading import load

from .paths import DATA

LAYOUTS = DATA / "layouts"
SAMPLES = DATA / "instances"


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


def load_noting(folder, content, **options):
    """The instance, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load_content(folder, content, **options)
    return instance, "\n".join(str(each.message) for each in caught)


def workbook(**sheets):
    """The bytes of a workbook with these rows by sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
