"""Write the model for another solver."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from mrplan import api
from mrplan.cli import options
from mrplan.cli.terminal import note

EXAMPLES = """\
  mrplan export exact.nl --limit 150
  mrplan export plant.toml plant.lp"""
_MPS_WARNING = (
    "Warning: some solvers, such as CBC, ignore the OBJSENSE of an .mps file and minimise profit. "
    "For those, export an .lp file, or tell the solver to maximise."
)


def configure(parser: ArgumentParser) -> None:
    options.add_instance(parser)
    words = (
        "a new file: .nl or .gms for the exact model; .lp or .mps for the exact model of a linear "
        "plant, or a relaxation of any other. CBC minimises an .mps file, so give it .lp"
    )
    parser.add_argument("file", metavar="FILE", help=words)
    words = "emission limit over all periods, in the instance's unit of carbon (default: none)"
    parser.add_argument("--limit", type=float, metavar="E", help=words)


def run(args: Namespace) -> int:
    from mrplan.files.export import is_exact

    instance = api.read_instance(args.instance)
    api.export(instance, args.file, emission_limit=args.limit)
    if is_exact(instance, Path(args.file)):
        print(f"Wrote {args.file}: the exact model of profit.")
    else:
        print(f"Wrote {args.file}: a relaxation, which gives an upper bound on profit.")
    if Path(args.file).suffix.lower() == ".mps":
        note(_MPS_WARNING)
    return 0
