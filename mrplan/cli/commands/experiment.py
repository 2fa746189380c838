"""Run instances × algorithms × seeds from a spec file. With --out, it resumes after a stop."""

from argparse import ArgumentParser, Namespace
from functools import partial

from mrplan import api
from mrplan.cli import options
from mrplan.cli.results import compute
from mrplan.cli.terminal import note

EXAMPLES = """\
  mrplan experiment experiments/studies/ablation.toml --out ablation
  mrplan experiment study.toml --out study --scheduler tcp://127.0.0.1:8786"""


def configure(parser: ArgumentParser) -> None:
    words = "a file with keys such as instances, algorithms, runs and evaluations"
    parser.add_argument("spec", metavar="SPEC.toml", help=words)
    either = parser.add_mutually_exclusive_group()
    options.add_jobs(either)
    words = "run on a Dask cluster; needs the dask extra"
    either.add_argument("--scheduler", metavar="ADDRESS", help=words)
    options.add_output(parser)


def run(args: Namespace) -> int:
    asked = {name: getattr(args, name) for name in ("out", "formats", "force", "jobs", "scheduler")}
    result = compute(args, "comparison", partial(api.experiment, args.spec, **asked), saves=False)
    if result.run["resumed"]:
        note(f"{result.run['resumed']} runs were saved earlier, and not repeated.")
    return 1 if len(result.failures) else 0
