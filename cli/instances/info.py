"""`apsbench info`"""

from ...formats.files.garbage import garbage_collection_paused
from ...formats.instances.loading import load_all
from ...formats.instances.summary import listing_lines, summarise, summary_lines
from .. import options
from ..console import say, say_json


@options.reads_instances
@garbage_collection_paused()
def command(
    instance: options.InstanceArgument,
    *,
    loading: options.Loading,
    as_json: options.Json = False,
) -> None:
    """Check an instance, and show its sizes, rules, features and fingerprint. List a file of several."""

    loaded = load_all(instance, **loading)
    if as_json:
        for each in loaded:
            say_json(summarise(each))
    else:
        say(*(summary_lines(loaded[0]) if len(loaded) == 1 else listing_lines(loaded, instance)))
