import io
import itertools
import warnings
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from PIL import Image

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputError, Instance, Machine, Operation, Order, Result, Schedule
from apsbench.reports.gantt.chart import gantt
from apsbench.reports.gantt.style import DISTINCT_ORDERS, RED, order_look
from tests.support.charts import (
    AWKWARD_IDS,
    boxes,
    marked_times,
    marks,
    one_machine_each,
    spans,
    table_7,
    texts,
)
from tests.support.paths import DATA


@pytest.fixture(scope="module")
def paper_chart():
    return gantt(*table_7())


def result_of(instance, schedule, method="moga"):
    status = "unknown" if schedule is None else "feasible"
    facts = {"makespan": None, "lower_bound": None, "seconds": 0, "seed": 0, "schedule": schedule}
    return Result(instance=instance.name, method=method, rules=instance.rules, status=status, **facts)


def crowded(orders, machines, length=lambda number: 1 + number % 9):
    names = [f"M{number}" for number in range(machines)]
    free, placements, made = dict.fromkeys(names, 0), [], []
    for number, machine in zip(range(orders), itertools.cycle(names)):
        made.append(Order(f"K{number}", [Operation(f"op{number}", {machine: length(number)})]))
        placements.append((f"op{number}", machine, free[machine]))
        free[machine] += length(number)
    return Instance([Machine(name) for name in names], made), Schedule(placements)


def test_bars_stand_at_the_printed_times(paper_chart):
    assert spans(paper_chart.axes[0], "operations") == sorted((p.start, p.end) for p in table_7()[1])
    assert {"Makespan 1102", "zg17 (setup=attached, flow=serial)", "P1", "P2"} <= set(texts(paper_chart))


def test_setups_of_table_6_are_hatched_before_their_operations(paper_chart):
    setups = {(217, 17), (232, 22), (952, 7), (696, 31), (890, 41), (551, 44), (782, 29)}
    setups |= {(578, 30), (750, 40), (452, 35), (893, 21)}
    assert {(end, end - start) for start, end in spans(paper_chart.axes[0], "setups")} == setups
    assert marks(paper_chart.axes[0], "setups")[0].get_hatch()


def test_moves_between_plants_and_the_critical_path_are_marked(paper_chart):
    axes = paper_chart.axes[0]
    assert marked_times(axes, "moves") == [350, 551, 696, 893]  # o33, o13, o42, o14
    assert [start for start, _ in spans(axes, "critical")] == [0, 35, 696, 782, 890, 952]
    plain = gantt(*table_7(), critical_path=False, moves=False)
    assert not marks(plain.axes[0], "moves") + marks(plain.axes[0], "critical")
    assert "critical path" in texts(paper_chart)
    assert "critical path" not in texts(plain)


def test_machines_are_grouped_by_plant_whatever_their_order():
    machines = [Machine("A", plant="north"), Machine("B", plant="south"), Machine("C", plant="north")]
    figure = gantt(Instance(machines, [Order("K", [Operation("o", {"A": 1})])]), Schedule([("o", "A", 0)]))
    rows = {text.get_text(): text.get_position()[1] for text in figure.axes[0].texts}
    assert rows["A"] < rows["north"] < rows["C"] < rows["B"] == rows["south"]


def test_violations_are_red_listed_and_do_not_hide_each_other():
    instance = load("zg10")
    figure = gantt(instance, load_schedule(DATA / "zg10-as-printed.csv", instance))
    o15, _, o25 = sorted(boxes(figure.axes[0], "violations"))
    assert (o15[:2], o25[0]) == ((536, 896), 828)
    assert o15[3] <= o25[2] + 1e-9
    assert to_hex(marks(figure.axes[0], "violations")[0].get_facecolor()[0]).upper() == RED
    assert any("equation 2" in text and "o25 starts at 828" in text for text in texts(figure))


@pytest.mark.parametrize(
    ("placements", "bars", "words"),
    [
        ([], 0, "and 11 more"),
        ([("o11", "M4", -50), ("o12", "nowhere", 0), ("what", "M1", 0)], 1, "no operation 'what'"),
        ([("o11", "M4", 0), ("o11", "M1", 5), ("o12", "M4", 1e15)], 2, "is missing"),
    ],
)
def test_a_broken_schedule_still_draws(placements, bars, words, tmp_path):
    figure = gantt(load("zg17"), Schedule(placements), tmp_path / "chart.html")
    assert len(boxes(figure.axes[0], "operations")) == bars
    assert all(figure.axes[0].get_xlim()[0] <= start for start, _ in spans(figure.axes[0], "operations"))
    assert any(words in text for text in texts(figure))


def test_an_operation_that_takes_no_time_is_visible():
    schedule = Schedule([("b", "M2", 0), ("c", "M1", 4), ("d", "M2", 4), ("a", "M1", 4)])
    figure = gantt(load(DATA / "cases" / "zero-time.json"), schedule)
    assert marked_times(figure.axes[0], "instants") == [4]
    assert "takes no time" in texts(figure)


def test_a_makespan_of_zero_has_a_time_axis():
    first, last = gantt(*crowded(2, 1, lambda _: 0)).axes[0].get_xlim()
    assert first < 0 < last


def test_schedules_share_one_time_axis_and_are_titled():
    instance, schedule = table_7()
    late = Schedule([(p.operation, p.machine, p.start + 1000) for p in schedule])
    figure = gantt(instance, {"early": schedule, "late": result_of(instance, late)})
    assert figure.axes[0].get_xlim() == figure.axes[1].get_xlim()
    assert figure.axes[0].get_xlim()[1] >= 2102
    assert {"early: makespan 1102", "late: makespan 2102"} <= set(texts(figure))
    listed = gantt(instance, [result_of(instance, schedule), late], title="Both")
    assert {"Both", "moga: makespan 1102", "Schedule 2: makespan 2102"} <= set(texts(listed))


def test_every_label_lies_within_its_bar_and_all_text_within_the_figure():
    figure = gantt(*crowded(60, 4, lambda number: 1 + number % 17), width=7, title="long " * 50)
    FigureCanvasAgg(figure).draw()
    axes = figure.axes[0]
    labels = [text for text in axes.texts if text.get_text().startswith("op")]
    assert 10 < len(labels) < 60
    for label in labels:
        extent = label.get_window_extent().transformed(axes.transData.inverted())
        assert any(
            start <= extent.x0 and extent.x1 <= end and top <= extent.y1 and extent.y0 <= bottom
            for start, end, top, bottom in boxes(axes, "operations")
        )
    for artist in [*figure.texts, *figure.legends, *axes.texts]:
        assert all(figure.bbox.contains(*corner) for corner in artist.get_window_extent().corners())


def test_many_operations_make_few_artists():
    figure = gantt(*crowded(3000, 6))
    assert len(boxes(figure.axes[0], "operations")) == 3000
    assert len(figure.findobj()) < 1000


def test_orders_beyond_the_palette_get_symbols():
    assert len({order_look(number) for number in range(DISTINCT_ORDERS)}) == DISTINCT_ORDERS >= 29
    assert not marks(gantt(*crowded(8, 8, lambda _: 5)).axes[0], "symbols")
    assert len(marked_times(gantt(*crowded(12, 12, lambda _: 5)).axes[0], "symbols")) == 4


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
@pytest.mark.parametrize(
    "deficiency",
    [
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ],
    ids=["protanopia", "deuteranopia", "tritanopia"],
)
def test_colours_stay_apart_for_colour_blind_readers(deficiency):
    def least_distance(colours):
        seen = np.clip(np.array([to_rgb(c) for c in colours]) ** 2.2 @ np.transpose(deficiency), 0, 1)
        return min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen ** (1 / 2.2), 2))

    ours = least_distance({order_look(number).colour for number in range(DISTINCT_ORDERS)})
    okabe_ito = ["#000000", "#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7"]
    assert ours >= least_distance(okabe_ito) - 1e-9
    assert ours > least_distance(mpl.colormaps["tab10"].colors[:8])


def test_the_suffix_chooses_the_format(tmp_path):
    for name in ("chart.PNG", "chart.svg", "chart.pdf", "chart.html"):
        gantt(*crowded(3, 2), str(tmp_path / name), width=5)
    assert Image.open(tmp_path / "chart.PNG").width == 1000
    assert ElementTree.parse(tmp_path / "chart.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "chart.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "chart.html").read_text().startswith("<!DOCTYPE html>")


def test_a_notebook_can_show_the_figure(paper_chart):
    assert Image.open(io.BytesIO(paper_chart._repr_png_())).format == "PNG"


def test_ids_stay_text_without_a_warning_or_a_changed_setting(tmp_path):
    before = dict(mpl.rcParams.copy())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for suffix in ("png", "pdf", "svg"):
            gantt(*one_machine_each([*AWKWARD_IDS, "bell\a"]), tmp_path / f"chart.{suffix}")
    shown = [element.text for element in ElementTree.parse(tmp_path / "chart.svg").iterfind(".//{*}text")]
    assert [shown.count(name) for name in AWKWARD_IDS] == [4] * len(AWKWARD_IDS)
    assert dict(mpl.rcParams.copy()) == before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda instance: {"path": "chart.jpg"}, "chart.jpg: .* must end in one of .png, .svg, .pdf, .html"),
        (lambda instance: {"path": "absent/chart.png"}, "does not exist"),
        (lambda instance: {"schedules": []}, "from 1 to 50 schedules, not 0"),
        (lambda instance: {"schedules": "plan.csv"}, "not str; `load_schedule`"),
        (lambda instance: {"schedules": result_of(instance, None)}, "has no schedule"),
        (lambda instance: {"schedules": Schedule([("o11", "M1", 10**400)])}, "o11 starts too far"),
        (lambda instance: {"instance": "zg17"}, "Instance"),
        (lambda instance: {"width": float("nan")}, "width"),
    ],
)
def test_bad_arguments_are_refused(change, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instance, schedule = table_7()
    with pytest.raises(InputError, match=words):
        gantt(**{"instance": instance, "schedules": schedule, **change(instance)})
    assert not list(tmp_path.iterdir())
