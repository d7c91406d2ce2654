"""Handing an instance to the standalone checker of verify/proof, which reads only JSON data."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from typing import Any

from ..problem import Instance, LimitError
from ..problem.features import DATES, FEATURES, OTHER_OBJECTIVES, PAPER, refuse_features, require_support
from ..verify import proof as checker
from ..verify.enforced import as_enforced, delayable_by_rounding

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES
_DEFAULTS = {feature.key: feature.default for feature in FEATURES if feature.key != "setups"}


def require_provable(instance: Instance, advice: str = "") -> None:
    """Raise an `InputError` that names what the checker cannot express, if the instance has any of it."""
    require_support(instance, SUPPORTED, "a proof", advice)
    if delayable_by_rounding(instance):
        refuse_features(["fixed starts that rounded times may delay"], "a proof", advice)


def replay(
    instance: Instance, proof: object, checkpoint: Callable[[], None] = lambda: None
) -> checker.Proved:
    """What a proof shows under the instance's rules and objective. `checkpoint` is called often.

    Raises `ProofError`, naming the step, if it does not hold, and `LimitError` if it is too large to check.
    """
    try:
        return checker.replay(facts_of(instance), proof, checkpoint)
    except checker.ProofLimitError as error:
        raise LimitError(str(error)) from None


def facts_of(instance: Instance) -> checker.Facts:
    """The instance in the checker's whole ticks."""
    return checker.Facts(checkers_instance(instance))


def checkers_instance(instance: Instance) -> checker.Instance:
    """The instance as the checker reads it. Rounded times stay rounded, and their limits are widened."""
    require_provable(instance)
    document = {"format": "apsbench-instance/1", **json_data(as_enforced(instance))}
    return checker.Instance(document, instance.scale if instance.rounded else None)


def json_data(value: Any) -> Any:
    """Parts of an instance or a certificate as parsed JSON would hold them, without keys at their default."""
    if value is None or isinstance(value, str | bool | Decimal):
        return value
    if isinstance(value, int):
        return int(value)
    if isinstance(value, Mapping):
        return {key: each if type(each) is int else json_data(each) for key, each in value.items()}
    if is_dataclass(value):
        given = ((field.name, getattr(value, field.name)) for field in fields(value) if field.init)
        return {key: json_data(each) for key, each in given if each != _DEFAULTS.get(key)}
    return json_data(value._asdict()) if hasattr(value, "_asdict") else list(map(json_data, value))
