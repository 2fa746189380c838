"""Show what was read, the defaults applied, what the figures imply, and what looks wrong."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from mrplan import api
from mrplan.cli import options
from mrplan.cli.terminal import note, print_rows, say
from mrplan.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from mrplan.models.instance import Instance

EXAMPLES = "  mrplan check plant.xlsx"


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    parser.add_argument(
        "--all", action="store_true", help="show every row of what a large plant's figures imply"
    )
    options.add_json(parser)


def run(args: Namespace) -> int:
    from mrplan.files.instances.opening import open_instance

    notes: list[str] = []
    try:
        # As text, what looks wrong is this command's result, and so is no warning as well.
        instance = open_instance(args.instance, notes, with_data_warnings=args.json)
    finally:
        for text in dict.fromkeys(notes):
            note(f"Warning: {text}")
    if args.json:
        _print_json(instance)
    else:
        _print_what_was_read(instance)
        _print_what_is_implied(instance, args.all)
        _print_verdict(instance)
    return 0


def _print_what_was_read(instance: Instance) -> None:
    from mrplan.reports.check.reading import LEGEND, listings, rule_lines

    print(f"{instance.name}: {instance.summary}\n")
    for caption, (heading, *rows) in listings(instance):
        say([caption] * bool(caption))
        print_rows([heading], rows, [True] * len(heading))
    say([LEGEND] * any(instance.members))
    if instance.rules:
        print("Rules:", *rule_lines(instance), sep="\n  ", end="\n\n")


def _print_what_is_implied(instance: Instance, every_row: bool) -> None:
    from mrplan.models.implied.figures import implied
    from mrplan.reports.check.implied import assumption, tables

    say(["What the figures imply, before any solve", assumption(instance)])
    for table in tables(instance, implied(instance), every_row):
        say([table.caption])
        print_rows(*table.text)
        say(table.notes)


def _print_verdict(instance: Instance) -> None:
    from mrplan.models.diagnostics.data_warnings import data_warnings
    from mrplan.models.diagnostics.default_warnings import flattering_defaults_before_solving

    say(f"Looks wrong: {warning}" for warning in data_warnings(instance))
    say(f"Warning: {warning}" for warning in flattering_defaults_before_solving(instance))
    sys.stdout.flush()  # the rest can take seconds, and may end in an error

    from mrplan.solvers.exact.infeasibility.check import require_feasible

    undecided = require_feasible(instance)  # raises if no plan is feasible
    say(undecided or ["The instance has feasible plans."])


def _print_json(instance: Instance) -> None:
    """The document is printed even if no plan is feasible or profit has no bound, and says so."""
    from mrplan.files.atomic import json_text
    from mrplan.models.address import Members, nested
    from mrplan.models.diagnostics.data_warnings import check_warnings
    from mrplan.models.implied.figures import implied
    from mrplan.reports.check.defaults import defaults_applied
    from mrplan.reports.check.implied import assumption

    def show(warnings: list[str], **verdict: str) -> None:
        document = {
            "instance": instance.to_dict(),
            "defaults": nested(defaults_applied(instance), Members()),
            "warnings": instance.warnings + warnings,
            "implied": {"assumption": assumption(instance), **implied(instance)._asdict()},
        }
        print(json_text(document | verdict), end="", flush=True)

    try:
        warnings = api.check(instance)
    except InfeasibleError as error:
        show(check_warnings(instance), infeasible=str(error))
        raise
    except InputError as error:  # the instance is valid, so this is for want of a bound
        show(check_warnings(instance), unbounded=str(error))
        raise
    show(warnings)
