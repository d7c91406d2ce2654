"""Figures of the final values: box plots over the seeds, and the critical-difference diagram."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...problem.phrases import counted
from ..layout.page import Picture
from ..layout.style import INK, MUTED, figure_style, line_style, new_figure, plot_text
from .figures import MOST_INSTANCES, WIDTH, pages, panel_grid
from .significance import ALPHA, Friedman, critical_difference, indistinct_groups, mean_ranks

_ROW = 0.22  # inches


@figure_style()
def box_pictures(runs: pd.DataFrame, instances: Sequence[str]) -> dict[str, Picture]:
    """By file stem. There are none if no method has more than one seed."""
    if not runs.duplicated(["instance", "method"]).any():
        return {}
    caption = (
        "The final values over the seeds. A box spans the quartiles around the median, its whiskers reach "
        "the furthest runs within 1.5 times its length, and circles are the runs beyond. Only runs with a "
        "schedule are drawn; where others exist, the row gives their number."
    )
    if len(instances) > MOST_INSTANCES:
        caption += f" Only the first {MOST_INSTANCES} of {len(instances)} instances are drawn."
    methods, pictures = list(runs["method"].unique()), {}
    for page, names in pages(instances):
        down, across = panel_grid(len(names))
        figure = new_figure(WIDTH, down * (0.8 + _ROW * len(methods)))
        for place, name in enumerate(names):
            axes = figure.add_subplot(down, across, place + 1)
            _draw_boxes(axes, runs[runs["instance"] == name], methods)
            axes.set_title(plot_text(name, 60 // across), fontsize=8.5, loc="left")
            labels = [plot_text(method, 30) if place % across == 0 else "" for method in methods]
            axes.set_yticks(range(len(methods)), labels)
        pictures[f"boxes-{page}"] = Picture(figure, caption)
    return pictures


def _draw_boxes(axes: Axes, runs: pd.DataFrame, methods: Sequence[str]) -> None:
    for number, method in enumerate(methods):
        values = runs.loc[runs["method"] == method, "value"].to_numpy()
        solved, colour = values[np.isfinite(values)], line_style(number)["color"]
        if len(solved):
            axes.boxplot(
                solved,
                positions=[number],
                orientation="horizontal",
                widths=0.6,
                manage_ticks=False,
                patch_artist=True,
                boxprops={"facecolor": (colour, 0.35), "edgecolor": colour},
                medianprops={"color": INK, "linewidth": 1.4},
                whiskerprops={"color": colour},
                capprops={"color": colour},
                flierprops={"markeredgecolor": colour, "markersize": 3},
            )
        if unsolved := len(values) - len(solved):
            beside = axes.get_yaxis_transform()
            axes.text(
                1.01, number, f"{unsolved} unsolved", transform=beside, size=7, color=MUTED, va="center"
            )
    axes.set(ylim=(len(methods) - 0.5, -0.5), xlabel=runs["objective"].iloc[0].capitalize())
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    axes.grid(axis="x")


@figure_style()
def critical_difference_picture(scores: pd.DataFrame, friedman: Friedman) -> Picture:
    """Demšar's diagram, for scores of at least two methods that have no gaps."""
    ranks = mean_ranks(scores).sort_values(kind="stable")
    count, difference = len(ranks), critical_difference(len(ranks), len(scores))
    groups = indistinct_groups(ranks.tolist(), difference)
    # One unit down is a row of text. The bars come first, and then the methods, half on each side.
    left_side, first_row = math.ceil(count / 2), 1 + 0.45 * len(groups)
    figure = new_figure(WIDTH, _ROW * (first_row + left_side + 3.5))
    axes = figure.add_subplot()
    end = max(count, 1 + difference)
    axes.set(xlim=(1, end), ylim=(first_row + left_side - 0.4, -2.8), xticks=range(1, count + 1), yticks=[])
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count), position=("data", 0))
    line: dict[str, Any] = {"color": INK, "linewidth": 0.8, "clip_on": False}
    for place, (method, rank) in enumerate(ranks.items()):
        on_left = place < left_side
        row = first_row + (place if on_left else count - 1 - place)
        edge = 1 - 0.03 * (end - 1) if on_left else count + 0.03 * (end - 1)
        axes.plot([rank, rank, edge], [0, row, row], **line)
        label = f" {plot_text(str(method), 26)} ({rank:.2f}) "
        axes.text(edge, row, label, ha="right" if on_left else "left", va="center")
    for number, span in enumerate(groups):
        axes.plot(
            span, [0.6 + 0.45 * number] * 2, color=INK, linewidth=3.5, solid_capstyle="round", clip_on=False
        )
    axes.plot([1, 1 + difference], [-1.5, -1.5], marker="|", **line)
    axes.text(1 + difference / 2, -1.8, f"Critical difference: {difference:.2f}", ha="center")
    caption = (
        f"Critical-difference diagram, after Demšar: mean ranks over {counted(len(scores), 'instance')}, the "
        f"best on the left. A bar joins methods that Nemenyi's test cannot tell apart at the {ALPHA:.0%} "
        "level, because their ranks are closer than the critical difference."
    )
    if friedman.p is not None and friedman.p >= ALPHA:
        caption += " Friedman's test finds no difference, so none should be read from this diagram."
    return Picture(figure, caption)
