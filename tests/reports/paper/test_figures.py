import itertools
import math

import pytest
from matplotlib.patches import Circle, FancyArrowPatch

from apsbench.formats.instances.loading import load
from apsbench.reports.paper.precedence_figure import precedence_figure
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
