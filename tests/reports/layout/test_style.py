import warnings
from xml.etree import ElementTree

import matplotlib as mpl
import pytest

from apsbench.reports.layout.style import (
    FIGURE_FORMATS,
    figure_bytes,
    figure_style,
    line_style,
    new_figure,
    plot_text,
)

TITLE = "$\\frac{a$ 工場 <b>\x00"


@figure_style()
def drawn():
    figure = new_figure(2, 1)
    figure.suptitle(plot_text(TITLE))
    return figure


@pytest.mark.parametrize("form", FIGURE_FORMATS)
def test_a_figure_is_quiet_and_the_same_whatever_the_users_settings(form):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        first = figure_bytes(drawn(), form)
        with mpl.rc_context({"text.usetex": True, "font.size": 30}):
            assert figure_bytes(drawn(), form) == first
            assert mpl.rcParams["font.size"] == 30


def test_users_text_stays_text():
    svg = ElementTree.fromstring(figure_bytes(drawn(), "svg"))
    assert [text.text for text in svg.findall(".//{*}text")] == ["$\\frac{a$ 工場 <b>\\x00"]


def test_a_long_label_keeps_both_ends():
    assert plot_text("abcdefghijk", 7) == "abc…ijk"


def test_many_lines_differ():
    assert len({tuple(line_style(number).values()) for number in range(35)}) == 35
