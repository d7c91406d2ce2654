"""Writing a bundle: an instance, its certificate and a copy of the checker, which Python alone can run."""

import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from ..formats.files.json_text import dump_json, parse_json
from ..formats.files.output import PathLike, check_output, prepare_folder, write_file
from ..formats.files.text_file import naming, read_text
from ..formats.instances.own_json import instance_to_json
from ..formats.schedules.certificate_json import stated_in
from ..problem import InputError, Instance
from ..problem.fingerprint import fingerprint
from ..problem.instance import require_instance
from ..verify import proof as checker
from .certificate import Certificate
from .replaying import certificate_data, require_provable

_README = resources.files(__package__).joinpath("bundle_readme.md")


def bundle(instance: Instance, certificate: Certificate | PathLike, out: PathLike) -> Path:
    """Write a folder in which `python3 -I -S check.py` checks the certificate, and return its path.

    Nothing is replayed here. Raises `InputError` if the certificate is for another instance, other rules or
    another objective, or if a file that is no part of an earlier bundle would be overwritten.
    """
    require_instance(instance)
    if isinstance(certificate, Certificate):
        inputs, document = [], _for_instance(instance, certificate.to_dict())
    elif isinstance(certificate, str | os.PathLike):
        text = read_text(certificate)
        with naming(certificate):
            inputs, document = [certificate], _for_instance(instance, parse_json(text))
    else:
        raise InputError(f"expected a Certificate or the path of one, not {type(certificate).__name__}")
    check_bundle(instance, out, inputs)
    folder = prepare_folder(out)
    data = {"instance.json": instance_to_json(instance), "certificate.json": dump_json(document, indent=2)}
    for name, content in (_constant_files() | data).items():
        prepare_folder((folder / name).parent)
        write_file(folder / name, content.rstrip("\n") + "\n")
    return folder


def check_bundle(instance: Instance, out: PathLike, inputs: Sequence[PathLike]) -> None:
    """Refuse, before any work is done, an instance or a folder that cannot serve for a bundle."""
    require_provable(instance)
    if instance.rounded:
        raise InputError(
            f"{instance.name}: a bundle cannot hold numbers that were rounded; "
            "give them with at most six decimal places"
        )
    folder = Path(out)
    is_earlier_bundle = _begins_as_readme(folder / "README.md")
    for name in ("instance.json", "certificate.json", "apsbench_checker", *_constant_files()):
        path = folder / name
        if os.path.lexists(path) and (path.is_symlink() or not is_earlier_bundle):
            raise InputError(f"{path}: is no part of a bundle and will not be overwritten; use a new folder")
        if path.suffix and os.path.lexists(path):
            check_output(path, inputs)


def _for_instance(instance: Instance, document: Any) -> dict[str, Any]:
    """The certificate as the checker reads it, if it concerns this problem."""
    stated = stated_in(document)
    if stated.get("instance_hash") != fingerprint(instance):
        raise InputError(f"the certificate's instance_hash is not that of {instance.name}")
    rules, objective = stated.get("rules", instance.rules), stated["objective"]
    if (rules, objective) != (instance.rules, instance.objective):
        raise InputError(
            f"the certificate is for the {objective} under {rules}, not the {instance.objective} under "
            f"{instance.rules}; to bundle it, pass --objective {objective} "
            f"--setup {rules.setup} --flow {rules.flow}"
        )
    return {**document, **certificate_data(stated)}


def _constant_files() -> dict[str, str]:
    """By their paths in a bundle. The README is first, since it marks even a half-written bundle as one."""
    files = {"README.md": _README.read_text(encoding="utf-8")}
    for source in resources.files(checker).iterdir():
        if source.name.endswith(".py"):
            path = source.name if source.name == "check.py" else f"apsbench_checker/{source.name}"
            files[path] = source.read_text(encoding="utf-8")
    return files


def _begins_as_readme(path: Path) -> bool:
    try:
        return path.is_file() and path.read_bytes().splitlines()[:1] == _README.read_bytes().splitlines()[:1]
    except OSError:
        return False
