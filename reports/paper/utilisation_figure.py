"""How much of the makespan each machine works, and how much it spends on setups."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...problem.times import time_text
from ...verify import Verdict
from ..gantt.marks import HATCH_WIDTH, SETUP
from ..gantt.style import chart_style
from ..layout.style import PALETTE, new_figure, plot_text


@chart_style()
def utilisation_figure(verdict: Verdict, title: str) -> Figure:
    """A bar for each machine of a feasible schedule, labelled with its utilisation."""
    machines, makespan = verdict.machines, verdict.makespan or 1
    places = range(len(machines))
    working = [machine.utilisation for machine in machines]
    setting_up = [float(machine.setup) / float(makespan) for machine in machines]
    figure = new_figure(6.5, 3.3)
    axes = figure.add_subplot()
    work = axes.bar(places, working, 0.62, color=PALETTE[0])
    setups = axes.bar(places, setting_up, 0.62, bottom=working, hatch_linewidth=HATCH_WIDTH, **SETUP)
    axes.bar_label(work, [f"{share:.1%}" for share in working], color="white", padding=-13)
    names = ("\n".join(map(plot_text, filter(None, (machine.id, machine.plant)))) for machine in machines)
    axes.set_xticks(places, list(names))
    axes.set(ylim=(0, 1), ylabel=f"Share of the makespan, {time_text(makespan)}")
    axes.set_title(plot_text(title, 100), loc="left", size=11, weight="bold")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y")
    figure.legend([work[0], setups[0]], ["processing", "setup"], loc="outside lower center", ncols=2)
    return figure
