"""The command line's entry point: runs a command, and turns errors into messages and exit codes."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence

from mrplan import __version__
from mrplan.cli.commands import (
    check,
    compare,
    epsilon,
    evaluate,
    experiment,
    export,
    generate,
    new,
    score,
    search,
    sweep,
    target,
)
from mrplan.cli.terminal import note, showing_warnings
from mrplan.errors import MrplanError

COMMANDS = (
    *(epsilon, target, evaluate, sweep, new, check),
    *(search, compare, experiment, score, generate, export),
)

EXAMPLES = """\
examples:
  mrplan epsilon --points 20               the Pareto front of the paper's example
  mrplan new plant.xlsx                    a workbook for your own figures
  mrplan epsilon plant.xlsx --out results  what cuts cost, in results/report.html
  mrplan compare                           three metaheuristics against the true front

'mrplan COMMAND --help' has each command's options and examples."""


def build_parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="mrplan",
        description="The most profit possible at each level of emissions, and the plan for it:\n"
        "proven Pareto fronts, by the ε-constraint method.",
        epilog=EXAMPLES,
        formatter_class=layout,
    )
    parser.add_argument("--version", action="version", version=f"mrplan {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in COMMANDS:
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=module.__doc__,
            description=module.__doc__,
            epilog=f"examples:\n{module.EXAMPLES}",
            formatter_class=layout,
            allow_abbrev=False,
        )
        module.configure(command)
        command.add_argument("--debug", action="store_true", help="show the traceback of an error")
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # The arrays here are too small for threaded BLAS, whose threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy code page must not turn a name into a crash
            stream.reconfigure(errors="backslashreplace")
    parser = build_parser()
    args = parser.parse_args(argv)
    if "run" not in args:
        parser.print_help(sys.stderr)
        return 2
    try:
        with showing_warnings():
            code = args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        note("Interrupted.")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if args.debug:
            raise
        if isinstance(error, MrplanError):
            note(f"Error: {error}")
            return error.exit_code
        note(f"Error: {type(error).__name__}: {error} (--debug shows where)")
        return 1
    return code


def as_process() -> int:
    """Run `main` as a whole process, with the garbage collector tuned for a short life.

    Most objects here live to the end, so searching them for cycles is time lost.
    """
    gc.set_threshold(50_000)
    code = main()
    gc.freeze()
    return code
