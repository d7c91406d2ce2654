"""A campaign's figures: convergence, overall and by instance, and the performance profile."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator
from numpy.typing import NDArray

from ...problem.phrases import counted, listed
from ..layout.page import Picture
from ..layout.style import MUTED, figure_style, line_style, new_figure, plot_text
from .curves import Convergence, Floats, performance_ratios, profile

MOST_INSTANCES = 48
WIDTH = 7.0  # inches: both columns of a journal's page
_LETTERS = 90  # that a line of the legend holds
_ACROSS, _PANELS = 3, 12
_X_LABELS = {"seconds": "Time (s)", "evaluations": "Evaluations"}
Lines = Mapping[str, int]  # the number of each method's line style
_PLAIN = FuncFormatter(lambda value, _: f"{value:.10g}")


@figure_style()
def campaign_pictures(
    curves: Convergence, medians: pd.DataFrame, common: Sequence[str], measure: str
) -> dict[str, Picture]:
    """By file stem. `medians` has a row for each compared instance and a column for each method.

    `common` are the instances that all methods have solved.
    """
    # A method has the same line in every figure, whichever others are left out.
    methods = {
        method: number for number, method in enumerate(medians.columns) if method not in curves.left_out
    }
    pictures = {"convergence": _overall(curves, methods, common), "profile": _profile(medians, measure)}
    for page, names in pages(list(medians.index)):
        pictures[f"convergence-{page}"] = _by_instance(curves, methods, names, measure)
    return pictures


def pages(instances: Sequence[str]) -> Iterator[tuple[int, Sequence[str]]]:
    """The number of each figure that has a panel for each instance, with its instances."""
    starts = range(0, min(len(instances), MOST_INSTANCES), _PANELS)
    return enumerate((instances[start : start + _PANELS] for start in starts), 1)


def panel_grid(panels: int) -> tuple[int, int]:
    """How many rows and columns they take."""
    across = min(_ACROSS, panels) if panels != 4 else 2
    return math.ceil(panels / across), across


def _overall(curves: Convergence, methods: Lines, common: Sequence[str]) -> Picture:
    figure = _figure_with_legend(2.8, methods)
    left, right = figure.subplots(1, 2)
    averaged = replace(
        curves, references={name: curves.references[name] for name in common or curves.references}
    )
    gaps = {method: (100 if averaged.has_gaps else 1) * averaged.mean_gap(method) for method in methods}
    for method, number in methods.items():
        _draw_from_first(left, curves.seconds, gaps[method], number)
        right.step(curves.seconds, 100 * curves.hit_rate(method), where="post", **line_style(number))
    _gap_axis(left, np.concatenate(list(gaps.values())))
    if not averaged.has_gaps:
        left.set_ylabel("Value (every reference is 0)")
    right.set(ylabel="Runs that reached the target (%)", ylim=(-3, 103))
    for axes in (left, right):
        _time_axis(axes, curves.seconds)
        axes.set_xlabel(_X_LABELS[curves.x])
    caption = (
        f"Convergence. Left: the {'gap' if averaged.has_gaps else 'value'} of the median run, averaged over "
        "the instances, from the moment (dot) "
        "when it has a schedule on all of them. Right: the share of runs that have reached the target."
    )
    if 0 < len(common) < len(curves.references):
        caption += f" The left side covers the {counted(len(common), 'instance')} that all methods solved."
    if absent := [method for method, gap in gaps.items() if np.isinf(gap[-1])]:
        caption += f" That moment never comes for {', '.join(absent)}."
    return Picture(figure, caption + _left_out(curves))


def _by_instance(curves: Convergence, methods: Lines, instances: Sequence[str], measure: str) -> Picture:
    down, across = panel_grid(len(instances))
    figure = _figure_with_legend(0.3 + (2.5 if down == 1 else 1.8) * down, methods)
    for place, name in enumerate(instances):
        axes = figure.add_subplot(down, across, place + 1)
        for method, number in methods.items():
            _draw_runs(axes, curves.seconds, curves.of(name, method), number)
        reference = curves.references[name]
        if reference.value is not None:
            axes.axhline(float(reference.value), color=MUTED, linewidth=0.7, zorder=1.5)
        kind = "" if reference.value is None else f" ({reference.kind})"
        axes.set_title(plot_text(name, 54 // across) + kind, fontsize=8.5, loc="left")
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        _time_axis(axes, curves.seconds)
        axes.set_xlabel(_X_LABELS[curves.x] if place + across >= len(instances) else "")
        if place % across == 0 or len(set(curves.objectives.values())) > 1:
            axes.set_ylabel(curves.objectives[name].capitalize())
    caption = (
        f"Convergence by instance: the median run's best {measure} so far, in a band from the lower to the "
        "upper quartile of the seeds. A curve starts (dot) once more than half of the runs have a schedule. "
        "The thin grey line is the reference, of the kind named in the title."
    )
    if len(curves.references) > MOST_INSTANCES:
        caption += f" Only the first {MOST_INSTANCES} of {len(curves.references)} instances are drawn."
    return Picture(figure, caption + _left_out(curves))


def _left_out(curves: Convergence) -> str:
    return (
        f" Not drawn, for lack of counted evaluations: {listed(curves.left_out)}." if curves.left_out else ""
    )


def _profile(medians: pd.DataFrame, measure: str) -> Picture:
    ratios = performance_ratios(medians).to_numpy()
    steps = np.unique([1.0, *ratios[np.isfinite(ratios)]])
    end = 1 + max(0.01, 1.08 * (steps[-1] - 1))
    factors = np.append(steps, end)
    figure = _figure_with_legend(3.0, {method: number for number, method in enumerate(medians.columns)})
    axes = figure.subplots()
    for number, column in enumerate(ratios.T):
        axes.step(factors, 100 * profile(column, factors), where="post", **line_style(number))
    if end > 4:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(_PLAIN)
    axes.set(xlim=(1, end), ylim=(-3, 103), ylabel="Instances within the factor (%)")
    axes.set_xlabel(f"Factor τ over the best method's median {measure}")
    axes.grid(True)
    caption = (
        "Performance profile, after Dolan and Moré: the share of instances on which a method's median "
        f"{measure} is within a factor τ of the best method's. Higher is better. The height at τ = 1 is the "
        "share on which it is best or tied; a curve that ends below 100% has infinite medians."
    )
    if (medians == 0).any(axis=None):
        caption += " Where the best median is 0, no factor reaches a median above it."
    return Picture(figure, caption)


def _figure_with_legend(height: float, methods: Lines) -> Figure:
    labels = [plot_text(method, 40) for method in methods]
    widths = [len(label) + 9 for label in labels]  # in letters, with the sample of the line
    rows = 1 if sum(widths) <= _LETTERS else math.ceil(len(labels) / (_LETTERS // max(widths)))
    figure = new_figure(WIDTH, height + 0.2 * rows)
    handles = [Line2D([], [], **line_style(number)) for number in methods.values()]
    columns = math.ceil(len(labels) / rows)
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, handlelength=2.8)
    return figure


def _draw_runs(axes: Axes, seconds: Floats, values: Floats, number: int) -> None:
    # Quartiles that are runs themselves, rounded outward, since infinity cannot be interpolated.
    low = np.quantile(values, 0.25, axis=0, method="lower")
    high = np.quantile(values, 0.75, axis=0, method="higher")
    shown = _changes(low) | _changes(high)
    if np.any(np.isfinite(high) & (high > low)):
        colour = line_style(number)["color"]
        band = seconds[shown], low[shown], high[shown]
        axes.fill_between(*band, step="post", color=colour, alpha=0.15, linewidth=0)
    _draw_from_first(axes, seconds, np.median(values, axis=0), number)


def _draw_from_first(axes: Axes, seconds: Floats, values: Floats, number: int) -> None:
    shown = np.isfinite(values) & _changes(values)
    if shown.any():
        style: dict[str, Any] = line_style(number) | {"marker": "o", "markevery": [0], "markersize": 3.5}
        axes.step(seconds[shown], values[shown], where="post", **style)


def _changes(values: Floats) -> NDArray[np.bool_]:
    """The points that a step curve needs: the ends, and each change."""
    return np.concatenate([[True], values[1:-1] != values[:-2], [True]])


def _time_axis(axes: Axes, seconds: Floats) -> None:
    axes.set_xscale("log")
    axes.set_xlim(min(seconds[0] / 1.3, seconds[-1] / 12), seconds[-1])
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if seconds[-1] / seconds[0] > 100 else (1, 3)))
    axes.xaxis.set_major_formatter(EngFormatter(sep="") if seconds[-1] > 10_000 else _PLAIN)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(True)


def _gap_axis(axes: Axes, gaps: Floats) -> None:
    """Logarithmic above 1% where the first schedules' gaps would flatten the last ones."""
    finite = gaps[np.isfinite(gaps)]
    if len(finite) and finite.max() > 20 * max(1, finite.min()):
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_ylim(min(0, 1.2 * finite.min()) - 0.1, 1.3 * finite.max())
        ticks = [0, *(step * 10**power for power in range(7) for step in (1, 3))]
        axes.set_yticks([tick for tick in ticks if tick < 1.3 * finite.max()])
        axes.yaxis.set_major_formatter(_PLAIN)
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.set_ylabel("Gap to the reference (%)")
