"""`apsbench info`"""

from ..formats.files.garbage import garbage_collection_paused
from . import options
from .console import say, say_json


@garbage_collection_paused()
def command(
    instance: options.InstanceArgument,
    setup: options.Setup = None,
    flow: options.Flow = None,
    objective: options.Objective = None,
    layout: options.Layout = None,
    ineligible: options.Ineligible = None,
    encoding: options.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Check an instance, and show its sizes, rules, features and fingerprint. List a file of several."""
    from ..formats.instances.loading import load_all
    from ..formats.instances.summary import listing_lines, summarise, summary_lines

    read = load_all(instance, setup=setup, flow=flow, format=layout, ineligible=ineligible, encoding=encoding)
    loaded = [each.with_objective(objective) for each in read]
    if as_json:
        for each in loaded:
            say_json(summarise(each))
    else:
        say(*(summary_lines(loaded[0]) if len(loaded) == 1 else listing_lines(loaded, instance)))
