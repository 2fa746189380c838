"""Show what was read, the defaults applied, and what looks wrong."""

from argparse import ArgumentParser, Namespace

from mrplan import api
from mrplan.cli import options
from mrplan.cli.terminal import note, print_rows, say

EXAMPLES = "  mrplan check plan.xlsx"


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from mrplan.files.atomic import json_text
    from mrplan.files.instances import open_instance
    from mrplan.models.address import Members, nested
    from mrplan.models.doubts import doubts
    from mrplan.reports.defaults import defaults_applied
    from mrplan.reports.reading import LEGEND, listings, rule_lines
    from mrplan.solvers.exact.feasibility import require_feasible

    notes: list[str] = []
    try:
        # As text, what looks wrong is this command's result, and so is no warning as well.
        instance = open_instance(args.instance, notes, with_doubts=args.json)
    finally:
        for text in dict.fromkeys(notes):
            note(f"Warning: {text}")
    if args.json:
        defaults = nested(defaults_applied(instance), Members())
        read = {"instance": instance.to_dict(), "defaults": defaults}
        print(json_text({**read, "warnings": instance.warnings + api.check(instance)}), end="")
        return 0
    print(f"{instance.name}: {instance.summary}\n")
    for caption, (heading, *rows) in listings(instance):
        say([caption] * bool(caption))
        print_rows([heading], rows, [True] * len(heading))
    say([LEGEND] * any(instance.members))
    if instance.rules:
        print("Rules:", *rule_lines(instance), sep="\n  ", end="\n\n")
    say(f"Looks wrong: {doubt}" for doubt in doubts(instance))
    unsettled = require_feasible(instance)  # raises if no plan is feasible
    say(unsettled or ["The instance has feasible plans."])
    return 0
