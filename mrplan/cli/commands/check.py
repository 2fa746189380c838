"""Show what was read, the defaults applied, and what looks wrong."""

from argparse import ArgumentParser, Namespace

from mrplan import api
from mrplan.cli import options
from mrplan.cli.terminal import print_table, say

EXAMPLES = "  mrplan check plan.xlsx"


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    from mrplan.files.atomic import json_text
    from mrplan.reports.reading import defaults_applied, parameter_columns

    instance = api.read_instance(args.instance)
    if not args.json:
        print(f"{instance.name}: {instance.periods} periods, {instance.demand_model} demand\n")
        print_table(parameter_columns(instance))
    doubts = api.check(instance)
    if args.json:
        read = {"instance": instance.to_dict(), "defaults": defaults_applied(instance)}
        print(json_text({**read, "warnings": instance.warnings + doubts}), end="")
    else:
        say([f"Looks wrong: {doubt}" for doubt in doubts] + ["The instance has feasible plans."])
    return 0
