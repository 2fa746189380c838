"""Write the model for another solver."""

from argparse import ArgumentParser, Namespace

from mrplan import api
from mrplan.cli import options

EXAMPLES = """\
  mrplan export exact.nl --limit 150
  mrplan export plan.xlsx relaxation.lp"""


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    words = "a new file: .nl or .gms for the exact model, .lp or .mps for a relaxation"
    parser.add_argument("file", metavar="FILE", help=words)
    parser.add_argument("--limit", type=float, metavar="E", help="emission limit (default: none)")


def run(args: Namespace) -> int:
    from mrplan.files.export import RELAXED

    api.export(args.instance, args.file, emission_limit=args.limit)
    is_relaxed = args.file.lower().endswith(RELAXED)
    print(
        f"Wrote {args.file}: {'an upper bound on' if is_relaxed else 'the exact model of'} profit."
    )
    return 0
