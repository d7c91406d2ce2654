"""Handing an instance to the standalone checker of verify/proof, which reads only JSON data."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from ..formats.schedules.certificate_json import CERTIFICATE_FORMAT
from ..problem import Instance, LimitError, Rules, Schedule
from ..problem.features import DATES, FEATURES, OTHER_OBJECTIVES, PAPER, refuse_features, require_support
from ..problem.fingerprint import fingerprint
from ..problem.times import Rounded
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
    document = {"format": "apsbench-instance/1", **_json_data(as_enforced(instance))}
    return checker.Instance(document, instance.scale if instance.rounded else None)


def unchecked_because(
    instance: Instance, stated: Mapping[str, Any], proved: checker.Proved | None
) -> str | None:
    """The checker's decision on what a certificate states. None means that the claim is checked."""
    if stated.get("instance_hash") != fingerprint(instance):
        return "its key 'instance_hash' does not match this problem"
    return checker.why_unchecked(checkers_instance(instance), certificate_data(stated), proved)


def certificate_data(stated: Mapping[str, Any]) -> dict[str, Any]:
    """What a certificate states, as parsed JSON again."""
    data = {key: value if key == "proof" else _json_data(value) for key, value in stated.items()}
    return {"format": CERTIFICATE_FORMAT, **data}


def _json_data(value: Any) -> Any:
    """Parts of an instance or a certificate as parsed JSON would hold them, without keys at their default."""
    if isinstance(value, Mapping):
        return {key: each if type(each) is int else _json_data(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return _json_data(value._asdict()) if hasattr(value, "_asdict") else list(map(_json_data, value))
    if isinstance(value, Schedule):
        return _json_data(value.rows())
    if isinstance(value, Rules):
        return value.to_dict()
    if is_dataclass(value):
        given = ((field.name, getattr(value, field.name)) for field in fields(value) if field.init)
        return {key: _json_data(each) for key, each in given if each != _DEFAULTS.get(key)}
    return int(value) if isinstance(value, int) and isinstance(value, Rounded) else value
