import itertools
import math

import pytest
from matplotlib.patches import Circle, FancyArrowPatch

from apsbench.formats.instances.loading import load
from apsbench.reports.paper.constraint_figures import constraint_figure
from apsbench.reports.paper.precedence_figure import precedence_figure
from apsbench.reports.paper.published import CHROMOSOMES
from apsbench.reports.paper.schedules import decoding, published_instance
from apsbench.reports.paper.stage_figure import stage_figure
from apsbench.reports.paper.utilisation_figure import utilisation_figure
from apsbench.verify import check
from tests.support.charts import table_7, texts


@pytest.mark.parametrize("name", ["zg10", "zg17"])
def test_a_graph_has_each_operation_apart_and_right_of_its_predecessors(name):
    instance = load(name)
    (axes,) = precedence_figure(instance, name).axes
    places = {text.get_text(): text.get_position() for text in axes.texts}
    circles = [patch for patch in axes.patches if isinstance(patch, Circle)]
    arcs = [(before, operation.id) for operation in instance.operations for before in operation.after]
    assert {circle.center for circle in circles} == {places[each.id] for each in instance.operations}
    assert sum(isinstance(patch, FancyArrowPatch) for patch in axes.patches) == len(arcs)
    assert all(places[before][0] < places[after][0] for before, after in arcs)
    assert all(math.dist(a.center, b.center) > 2 * a.radius for a, b in itertools.combinations(circles, 2))


def test_utilisation_is_that_of_table_7():
    figure = utilisation_figure(check(*table_7()), "Figure 16")
    working, setups = ([1102 * bar.get_height() for bar in bars] for bars in figure.axes[0].containers)
    assert working == pytest.approx([920, 930, 680, 800, 660, 860])
    # Table 6, between the neighbours of Table 7.
    assert setups == pytest.approx([22 + 7, 31 + 41, 44 + 29, 17 + 30, 40, 35 + 21])
    assert "83.5%" in texts(figure)


def test_the_stages_are_the_papers_sequence_and_the_path_its_machines():
    (axes,) = stage_figure(load("zg10"), CHROMOSOMES["zg10"]).axes
    assert (
        " ".join(label.get_text() for label in axes.get_xticklabels())
        == "o12 o11 o21 o22 o24 o13 o23 o14 o15 o25"
    )
    (path,) = (line for line in axes.lines if line.get_gid() == "path")
    assert list(path.get_ydata()[1:-1]) == [4, 4, 2, 1, 4, 3, 5, 1, 2, 1]


def test_the_time_charts_show_the_printed_times():
    example = decoding(published_instance("zg10"))
    figure = constraint_figure(example.instance, example.decoded, (3, 4))
    assert [axes.get_title("left") for axes in figure.axes] == [
        "Equation 3: the first load arrives at 0 + 10 × 5 + 19 = 69",
        "Equation 4: the last load arrives at 940 + 30 and is needed at 1050 − 10 × 8",
    ]
