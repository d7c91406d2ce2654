"""`apsbench info`"""

from . import options
from .console import say, say_json


def command(
    instance: options.InstanceArgument,
    setup: options.Setup = None,
    flow: options.Flow = None,
    objective: options.Objective = None,
    layout: options.Layout = None,
    encoding: options.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Check an instance, and show its sizes, rules, features and fingerprint."""
    from ..formats.instances.loading import load
    from ..formats.instances.summary import summarise, summary_lines

    loaded = load(instance, setup=setup, flow=flow, format=layout, encoding=encoding).with_objective(
        objective
    )
    if as_json:
        say_json(summarise(loaded))
    else:
        say(*summary_lines(loaded))
