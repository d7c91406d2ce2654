"""Reading the sheet Orders, whose products have their operations on the sheet Routings."""

import datetime as dt
from collections.abc import Iterator

from ....problem import Order
from ....problem.features import columns_of
from ....problem.limits import check_size
from ....problem.phrases import listed
from ...files.names import without_zero_fraction
from ...files.sheet import Sheet, SheetRow, is_decoration
from ...files.table import Columns, has_no_value, shown, title_key
from ...files.text_file import naming
from .layout import ColumnRoles
from .operations import OperationsTable
from .time_cells import TimeCells
from .titles import KEYS, PRODUCT, cell_reader, is_total, misspelt_key, subject_of, time_columns

ORDERS = Columns(
    {"order": KEYS["order"], "product": PRODUCT, **{title: KEYS[title] for title in columns_of("order")}},
    ("order", "product"),
)
ROUTINGS = Columns({"product": PRODUCT, "operation": KEYS["operation"]}, ("product", "operation"))

_OF_ONE_ORDER = {*columns_of("order"), "fixed", "fixed machine", "fixed start", "fixed worker"}


def check_routings(sheet: Sheet, header: SheetRow, layout: ColumnRoles) -> None:
    """Refuse the columns that cannot hold for every order of a product."""
    for key, (column, *_) in layout.keys.items():
        if key in _OF_ONE_ORDER - {"unit load"}:
            raise sheet.fault(header, column, f"`{key}` belongs to an order, not to a product's routing")


def orders_in(sheet: Sheet, routings: OperationsTable, times: TimeCells, notes: list[str]) -> Iterator[Order]:
    """An order for each row, with the operations of its product."""
    header = sheet.required_header(ORDERS)
    columns, labels = _columns(sheet, header)
    if labels:
        titles = listed(map(shown, labels))
        notes.append(
            f"{sheet.label}: these columns are kept as labels, and do not bear on the plan: {titles}"
        )
    times.read_units(sheet, header, map(columns.get, time_columns("order")))
    sheet.name_columns = [columns["order"], columns["product"], *labels.values()]
    rows = [row for row in sheet.below(header) if not is_decoration(row, header, row.cells)]
    sheet.check_titles(header, rows)
    seen, operations = set[str](), 0
    for row in rows:
        name, product = (sheet.name(row, columns[key]) for key in ORDERS.required)
        if (product is None and is_total(name)) or all(map(has_no_value, row.cells.values())):
            continue
        name = name and without_zero_fraction(name)
        if name is None or name in seen:
            cause = "the order is missing" if name is None else f"the order {shown(name)} is repeated"
            raise sheet.fault(row, columns["order"], cause)
        seen.add(name)
        values = {
            feature.key: value
            for title, feature in columns_of("order").items()
            if (value := cell_reader(feature, times)(sheet, row, columns.get(title))) is not None
        }
        if "lot size" in columns and "lot_size" not in values:
            times.note(sheet, row, columns["lot size"], "is no quantity, so the order has one unit")
        texts = {title: text for title, column in labels.items() if (text := _label(sheet, row, column))}
        product = sheet.known_name(row, columns["product"], routings.lots, "product")
        order = routings.order(name, routings.lots[product], labels=texts, **values)
        with naming(sheet.place(row)):
            check_size(operations=(operations := operations + len(order.operations)))
        yield order
    if not seen:
        raise sheet.fault(header, None, "there is no order below this header")


def _columns(sheet: Sheet, header: SheetRow) -> tuple[dict[str, int], dict[str, int]]:
    """The column of each key, and of each label."""
    columns = {key: found[0] for key, found in ORDERS.find(header.as_list()).items()}
    labels: dict[str, int] = {}
    for column in sorted(header.cells.keys() - columns.values()):
        title = sheet.name(header, column) or ""
        twin = next((key for key in columns_of("order") if title_key(title) in KEYS[key]), None)
        if twin or title in labels:
            raise sheet.fault(header, column, f"two columns mean `{twin or title}`; keep one")
        near = misspelt_key(title)
        if (
            near in columns_of("order")
            and near not in columns
            and not (subject_of(title) and title.isalpha())
        ):
            raise sheet.fault(header, column, f"{shown(title)} is not a known column; did you mean {near!r}?")
        if title_key(title) or column > 0:  # The first column may be the row index of a data frame.
            labels[title] = column
    return columns, labels


def _label(sheet: Sheet, row: SheetRow, column: int) -> str | None:
    cell = sheet.cell(row, column)
    return str(cell) if isinstance(cell, dt.date | dt.time | dt.timedelta) else sheet.name(row, column)
