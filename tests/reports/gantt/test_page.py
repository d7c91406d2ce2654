from apsbench.problem import Schedule
from apsbench.reports.gantt.chart import gantt
from tests.support.browser import open_page
from tests.support.charts import AWKWARD_IDS, one_machine_each, table_7


def point_at_label(page, label):
    """Hover on a label, which shows that it lies on its own bar."""
    label.scroll_into_view_if_needed()
    box = label.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    names, values = (page.locator(f"#details {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return {"id": page.inner_text("#details strong"), **dict(zip(names, values, strict=True))}


def test_the_page_shows_details_on_hover(tmp_path):
    instance, schedule = table_7()
    early = Schedule([p._replace(start=210, end=None) if p.operation == "o12" else p for p in schedule])
    gantt(instance, {"printed": schedule, "early": early}, tmp_path / "chart.html")
    with open_page(tmp_path / "chart.html") as (page, errors, requests):
        assert page.title() == "zg17 (setup=attached, flow=serial)"
        assert page.locator(".bars rect").count() == 34
        assert "o12 starts at 210, but o11 ends at 200" in page.inner_text(".violations")
        assert page.is_hidden("#details")

        def label(name):
            return page.locator(".labels text").get_by_text(name, exact=True)

        assert point_at_label(page, label("o42").first) == {
            **{"id": "o42", "Order": "K4", "Plant": "P1", "Machine": "M2", "Start": "696", "End": "846"},
            **{"Duration": "150", "Setup before": "31", "Fed by": "o41", "From another plant": "o41"},
            **{"Waits for": "o21", "Critical path": "yes"},
        }
        assert page.is_visible("#details")
        assert point_at_label(page, label("o12").last)["Start"] == "210"
        assert "7 too early" in page.inner_text("#details")

        before = page.locator("#chart").bounding_box()["width"]
        page.fill("#zoom", "1")
        assert page.locator("#chart").bounding_box()["width"] == 2 * before
        page.evaluate("document.getElementById('window').scrollLeft = 1e6")
        assert point_at_label(page, label("o45").first)["End"] == "1102"

        page.mouse.move(1, 1)
        assert page.is_hidden("#details")
        page.locator(".bars rect[aria-label=o31]").first.focus()
        assert page.inner_text("#details strong") == "o31"
    assert errors == requests == []


def test_markup_in_ids_stays_text(tmp_path):
    instance, schedule = one_machine_each(AWKWARD_IDS)
    late = Schedule([p._replace(end=11) for p in schedule])
    gantt(instance, {"<b>title": late}, tmp_path / "chart.html")
    with open_page(tmp_path / "chart.html") as (page, errors, requests):
        for number, name in enumerate(AWKWARD_IDS):
            page.locator(".bars rect").nth(number).hover()
            assert page.inner_text("#details strong") == name
            assert name in page.inner_text(".violations")
        assert page.locator("b").count() == 0
    assert errors == requests == []
