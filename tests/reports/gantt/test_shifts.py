"""A chart of a shop on shifts, with workers."""

from dataclasses import replace

import pytest

from apsbench import InputError, Instance, Machine, Operation, Order, Schedule, gantt
from tests.support.browser import open_page
from tests.support.charts import marks, spans, texts
from tests.support.workshop import PLAN, WORKSHOP


def test_the_weekend_is_narrow_and_pauses_and_workers_are_drawn():
    figure = gantt(WORKSHOP, PLAN)
    axes = figure.axes[0]
    assert spans(axes, "closed")[-1] == (480, 4320)
    assert spans(axes, "pauses") == [(480, 4320)] * 2  # On the mill and for Bob, but not in the oven.
    assert spans(axes, "workers") == [(0, 450.5), (0, 4440), (4440, 4470)]
    friday, evening, monday = (axes.transData.transform((time, 0))[0] for time in (0, 480, 4320))
    assert 0 < monday - evening < (evening - friday) / 3
    assert {"Workers", "Ann", "Fri 26 Mar", "Mon 29 Mar", "12:00", "pause"} <= set(texts(figure))
    assert "1 late order: A by 50 min 30 s" in texts(figure) and "Sat 27 Mar" not in texts(figure)


def test_a_setup_is_drawn_in_working_time():
    plan = Schedule([("cut", "saw", 0), ("trim", "saw", 4325)], workers={"cut": "Ann", "trim": "Ann"})
    assert spans(gantt(WORKSHOP, plan).axes[0], "setups") == [(465, 480), (4320, 4325)]


def test_a_machine_without_a_calendar_keeps_its_work_wide():
    machines = [*WORKSHOP.machines[:2], Machine("oven")]
    assert spans(gantt(replace(WORKSHOP, machines=machines), PLAN).axes[0], "closed")[-1] == (550.5, 4320)


def test_from_and_to_cut_the_chart():
    axes = gantt(WORKSHOP, PLAN, from_time="2027-03-29 09:00", to_time=4450).axes[0]
    assert axes.get_xlim() == (4380, 4450)
    assert spans(axes, "operations") == [(4380, 4440), (4440, 4450)]
    with pytest.raises(InputError, match="--from is not before the schedule's end"):
        gantt(WORKSHOP, PLAN, from_time=9000)


def test_years_of_shifts_are_left_out_and_the_chart_says_so():
    figure = gantt(WORKSHOP, PLAN, to_time="2127-01-01")
    assert not spans(figure.axes[0], "closed")
    assert any("shifts and pauses are not drawn" in text for text in texts(figure))


@pytest.mark.parametrize(("lot", "count"), [(5, 3), (4400, 2000)])
def test_each_load_is_drawn_up_to_a_limit(lot, count):
    operations = [Operation("a", {"M": 1}), Operation("b", {"N": 1}, after=["a"])]
    instance = Instance([Machine("M"), Machine("N")], [Order("K", operations, lot_size=lot, unit_load=2)])
    figure = gantt(instance, Schedule([("a", "M", 0), ("b", "N", 2)]), transfers=True)
    trips = marks(figure.axes[0], "transfers")[0].get_segments()
    assert [trip[0][0] for trip in trips[:3]] == [2, 4, min(lot, 6)] and len(trips) == count
    assert any("first 2,000 of 2,200 loads" in text for text in texts(figure)) == (lot > 5)


def test_labels_appear_on_zooming_and_names_stay_in_view(tmp_path):
    gantt(WORKSHOP, PLAN, tmp_path / "chart.html")
    with open_page(tmp_path / "chart.html") as (page, errors, requests):
        assert "trim · Ann" not in page.locator(".labels text").all_text_contents()
        name = page.locator(".names span[title=saw]")
        place = name.bounding_box()
        page.fill("#zoom", "3")
        page.locator(".bars rect[aria-label=trim]").first.hover()
        page.locator(".labels").get_by_text("trim · Ann").wait_for()
        assert page.evaluate("document.getElementById('window').scrollLeft") > 1000
        assert name.bounding_box() == place
        assert "Mon 29 Mar" in page.text_content("#axis")
        assert "Worker Ann Start Mon 2027-03-29 10:00" in " ".join(page.inner_text("#details").split())
    assert errors == requests == []
