"""Update the records of the bundled instances, and their tables in docs/suite.md."""

import argparse
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from record_keeper import ROOT, Keeper, Offer, replayed_bound
from tabulate import tabulate

import apsbench
from apsbench import ApsbenchError, InputError, Instance, LimitError
from apsbench.formats.catalogue.records import Record, bundled_instance
from apsbench.formats.files.output import write_file
from apsbench.formats.schedules.certificate_json import CERTIFICATE_FORMAT
from apsbench.problem.bundled import bundled_names, name_hint, names_matching
from apsbench.problem.fingerprint import fingerprint
from apsbench.reports.campaign.tables import campaign_tables

PAGE = ROOT / "docs/suite.md"
KEEPER = Keeper()


def submit(options: argparse.Namespace) -> None:
    """Check a schedule or a certificate, and keep what it improves."""
    if not re.fullmatch(r"\w[\w .,&+/()'-]{0,59}", options.by):
        raise InputError("--by takes up to 60 letters, digits, blanks and the signs . , & + / ( ) ' -")
    instance, claimed = bundled_instance(options.name), 0
    if not _is_certificate(options.file):
        offer = Offer(options.by, apsbench.load_schedule(options.file, instance))
    else:
        certificate = apsbench.load_certificate(options.file)
        made_for = (certificate.instance_hash, certificate.rules, certificate.objective)
        if made_for != (fingerprint(instance), instance.rules, "makespan"):
            raise InputError(
                f"{options.file}: is not for the makespan of {instance.name} under {instance.rules}"
            )
        claimed = math.floor(certificate.lower_bound or 0)
        offer = Offer(
            options.by, certificate.schedule, certificate.proof, claimed if options.trust_bound else None
        )
    notes = KEEPER.take(instance, offer)
    if claimed > KEEPER.record(instance.name).lower_bound:
        notes.append(
            f"the bound {claimed} has no proof and was left out; --trust-bound takes it as unverified"
        )
    _tell(instance, notes)


def _is_certificate(path: Path) -> bool:
    return path.is_file() and CERTIFICATE_FORMAT.encode() in path.read_bytes()


def improve(options: argparse.Namespace) -> None:
    """Run `solve` and then `certify` from each record's schedule, and keep what they improve."""
    settings = {"seed": options.seed, "workers": options.workers}
    for instance in _chosen(options.names):
        record = KEEPER.record(instance.name)
        if options.solve and not (record and record.optimal):
            result = apsbench.solve(
                instance, time_limit=options.solve, start=KEEPER.schedule(instance), **settings
            )
            _tell(instance, KEEPER.take(instance, Offer("hybrid", result.schedule, None, result.lower_bound)))
        if options.certify and not (record and record.optimal and record.checked):
            limits = {"time_limit": options.certify, "proof": options.proof, **settings}
            try:
                found = apsbench.certify(instance, start=KEEPER.schedule(instance), **limits)
            except LimitError as error:
                print(f"{instance.name}: not certified: {error}", flush=True)
                continue
            offer = Offer("certify", found.schedule, found.proof, found.lower_bound)
            _tell(instance, KEEPER.take(instance, offer))


def campaign(options: argparse.Namespace) -> None:
    """Keep the better schedules of a campaign on the suite, and write its tables into the page."""
    stored = apsbench.load_campaign(options.folder)
    for instance in _chosen(list(stored.instances)):
        runs = [run for run in stored.runs if run.instance == instance.name and run.makespan is not None]
        if best := min(runs, key=lambda run: run.makespan, default=None):
            _tell(instance, KEEPER.take(instance, Offer(best.method, best.schedule)))
    records = filter(None, map(KEEPER.record, stored.instances))
    known = {record.name: apsbench.BestKnown(record.lower_bound, record.upper_bound) for record in records}
    report = apsbench.report(stored, best_known=known)
    tables = campaign_tables(report)
    parts = [tables[stem].markdown().strip() for stem in ("methods", "pairs") if stem in tables]
    settings, seeds = stored.manifest.settings, len({key.seed for key in stored.planned})
    terms = f"Seconds a run: {settings.get('time_limit')}. Threads: {settings['workers']}. Seeds: {seeds}."
    _write_section("campaign", "\n\n".join([terms, *parts, *report.alerts]))


def replay(options: argparse.Namespace) -> None:
    """Replay the stored proofs, the slow ones too."""
    for instance in _chosen(options.names):
        proof, stated = KEEPER.proof(instance.name), KEEPER.record(instance.name).checked_bound
        found = None if proof is None else replayed_bound(instance, proof)
        if found != stated:
            raise InputError(
                f"{instance.name}: the record says {stated} was checked, but the proof gives {found}"
            )
        print(f"{instance.name}: {'no proof' if found is None else f'{found} holds'}", flush=True)


def _chosen(patterns: list[str]) -> Iterator[Instance]:
    for pattern in patterns:
        if not names_matching(pattern):
            raise InputError(f"{pattern}: matches no bundled instance{name_hint(pattern)}")
    return map(bundled_instance, dict.fromkeys(name for each in patterns for name in names_matching(each)))


def _tell(instance: Instance, notes: list[str]) -> None:
    print(f"{instance.name}: {'; '.join(notes) or 'nothing better'}", flush=True)
    with KEEPER.lock():
        _write_section("records", records_table(list(filter(None, map(KEEPER.record, bundled_names())))))


def records_table(records: list[Record]) -> str:
    """As docs/suite.md shows it."""
    rows = [
        (
            record.name,
            record.checked_bound or "",
            record.lower_bound,
            record.upper_bound,
            "closed" if record.optimal else f"{1 - record.lower_bound / record.upper_bound:.2%}",
            record.evidence if record.checked else f"{record.bound_by}, unverified",
            record.schedule_by,
        )
        for record in records
    ]
    headers = ("Instance", "Checked bound", "Best bound", "Best makespan", "Gap", "Bound by", "Schedule by")
    closed = [record for record in records if record.optimal]
    checked = sum(each.checked for each in closed)
    counts = f"Of {len(records)} instances, {len(closed)} are closed, {checked} of them by a checked proof."
    alignment = ("left", *["right"] * 4, "left", "left")
    return f"{counts}\n\n{tabulate(rows, headers, 'pipe', colalign=alignment, disable_numparse=True)}"


def _write_section(name: str, text: str) -> None:
    opening, closing = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
    page = PAGE.read_text(encoding="utf-8")
    head, tail = page[: page.index(opening)], page[page.index(closing) :]
    write_file(PAGE, f"{head}{opening}\n{text}\n\n{tail}")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    parsers = {}
    for function in (submit, improve, campaign, replay):
        parsers[function] = commands.add_parser(function.__name__, help=function.__doc__)
        parsers[function].set_defaults(run=function)
    parsers[submit].add_argument("name", help="a bundled instance")
    parsers[submit].add_argument("file", type=Path, help="a schedule in any layout, or a certificate")
    parsers[submit].add_argument("--by", default="unnamed", help="who or what found it, for the table")
    parsers[submit].add_argument("--trust-bound", action="store_true", help="take a bound without a proof")
    for function in (improve, replay):
        parsers[function].add_argument(
            "names", nargs="*", default=["*"], help="names or patterns; default: all"
        )
    parsers[improve].add_argument("--solve", type=float, default=10, help="seconds for each instance, or 0")
    parsers[improve].add_argument("--certify", type=float, default=0, help="seconds for each instance, or 0")
    parsers[improve].add_argument("--proof", action="store_true", help="as in `apsbench certify`")
    parsers[improve].add_argument("--seed", type=int, default=0)
    parsers[improve].add_argument("--workers", type=int)
    parsers[campaign].add_argument("folder", type=Path)
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except ApsbenchError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
