"""A chart shows the dates and the state of the machines."""

import pytest

from apsbench.problem import Fixed, Instance, Machine, Operation, Order, Schedule
from apsbench.reports.gantt.chart import gantt
from tests.support.browser import open_page
from tests.support.charts import marked_times, spans, table_7, texts

KEYS = {"initial setup", "break", "now, 6", "fixed", "after its order's due date"}
MONDAY = Instance(
    [Machine("saw", initial_family="oak", breaks=[(8, 10), (14, 10**9), (500, 600)]), Machine("drill")],
    [
        Order("<K1>", [Operation("a", {"saw": 4}, family="pine", fixed=Fixed("saw", 2))], due_date=9),
        Order(
            "<K2>",
            [Operation("b", {"saw": 3}), Operation("c", {"drill": 7}, after=["b"])],
            due_date=12,
            weight=2,
        ),
    ],
    setups={"oak": {"pine": 2}, "pine": {"b": 1}},
    now=6,
    objective="tardiness",
)
PLAN = Schedule([("a", "saw", 2), ("b", "saw", 10), ("c", "drill", 13)])


def test_every_date_has_its_mark_and_its_key():
    figure = gantt(MONDAY, PLAN)
    axes = figure.axes[0]
    assert spans(axes, "breaks") == [(8, 10), (14, pytest.approx(axes.get_xlim()[1]))]
    assert (spans(axes, "initial-setups"), spans(axes, "setups")) == ([(0, 2)], [(9, 10)])
    assert marked_times(axes, "fixed") == [4]
    assert spans(axes, "late") == [(12, 13), (13, 20)]
    assert [line.get_xdata()[0] for line in axes.lines if line.get_label() == "now"] == [6]
    assert KEYS | {"Tardiness 16; makespan 20", "1 late order: <K2> by 8"} <= set(texts(figure))


def test_the_key_leaves_out_what_is_not_there():
    assert not KEYS & set(texts(gantt(*table_7())))


def test_the_page_shows_what_is_late_and_what_is_fixed(tmp_path):
    gantt(MONDAY, PLAN, tmp_path / "chart.html")
    with open_page(tmp_path / "chart.html") as (page, errors, requests):
        assert page.locator("td").all_inner_texts() == ["<K2>", "20", "12", "8", "2"]
        page.locator(".bars rect[aria-label=a]").hover()
        assert "Fixed yes" in " ".join(page.inner_text("#details").split())
        page.locator(".bars rect[aria-label=c]").focus()
        details = " ".join(page.inner_text("#details").split())
        assert "Order is late by 8, due at 12" in details and "Fixed" not in details
    assert errors == requests == []
