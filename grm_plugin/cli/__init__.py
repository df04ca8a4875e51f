"""The `grm` command."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence

from grm_plugin import __version__

from . import audit, check, explain, plot, show, solve
from .inputs import BAD_INPUT, INPUT_ERRORS, apply_limits, complain, say

_INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="grm",
        description="Checked Nash equilibria by geometrical regret matching.",
        epilog="Try: grm solve example:penalty-kick. Exit status: 0 done, 1 not converged or "
        "check failed, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"grm-plugin {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (show, solve, explain, check, audit, plot):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def console_main() -> int:
    # Importing and compiling make millions of objects; looking at them less often saves a tenth.
    gc.set_threshold(100_000)
    return main()


def main(argv: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label must not fail on a terminal that lacks one of its characters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            apply_limits(args)
            status: int = args.run(args)
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except INPUT_ERRORS as error:
        complain(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
