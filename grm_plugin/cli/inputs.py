"""What all commands share: reading games and solvers, limits, and messages."""

import argparse
import os
import pkgutil
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from grm_adapters import StrategicGame, Tree, get_limits, set_limits
from grm_adapters.files.cell_ranges import cell_ranges
from grm_adapters.files.json_games import parse_json
from grm_adapters.files.options import COMMAS, LABELS, TableOptions
from grm_adapters.files.text import decode
from grm_adapters.forms.labels import printable
from grm_adapters.forms.showing.sections import Shown
from grm_adapters.load import FORMATS, Reading, errors_named_after, read_bytes, read_form
from grm_plugin.examples import example, example_names
from grm_validation.concepts import CONCEPTS

DONE, FAILED, BAD_INPUT = range(3)
INPUT_ERRORS = (ValueError, TypeError, OSError, ImportError, MemoryError)
PLAN_KEYS, BEHAVIOR_KEYS = ("exact_profile", "profile"), ("exact_behavior", "behavior")
FILE_HELP = f"a game file, - for standard input, or example:NAME ({', '.join(example_names())})"


def say(message: str) -> None:
    print(f"grm: {printable(message)}", file=sys.stderr)


def complain(error: BaseException) -> None:
    if isinstance(error, OSError) and error.filename:
        name = Path(error.filename).stem
        remedy = f", or write example:{name} for the shipped game" * (name in example_names())
        say(f"error: {error.filename}: {error.strerror}; check the path{remedy}")
    elif isinstance(error, MemoryError):
        say("error: out of memory; try a smaller game")
    else:
        say(f"error: {error}")


def printed(result: Shown, notes: list[str], full: bool) -> str:
    text = result.to_string() if full else str(result)
    return "\n".join([*map(printable, notes), text])


def add_full_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--full", action="store_true", help="cut nothing short")


def add_concept_option(parser: argparse.ArgumentParser) -> None:
    meaning = "what an answer must be (default nash)"
    parser.add_argument("--concept", choices=CONCEPTS, default="nash", help=meaning)


def add_isolate_option(parser: argparse.ArgumentParser) -> None:
    meaning = "call the solver in a worker process alone, or in this process alone"
    parser.add_argument("--isolate", action=argparse.BooleanOptionalAction, help=meaning)


def add_game_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    parser.add_argument(
        "second",
        nargs="?",
        metavar="FILE2",
        help="the column player's matrix, if FILE is the row player's",
    )
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading files (an error names the option it needs)"
    ).add_argument
    add("--format", choices=FORMATS, help="default: by extension, then by content")
    add("--encoding", help="for a code page other than Windows-1252")
    add("--delimiter", help="comma, semicolon, tab, space, aligned, bar or any one character")
    add("--comma", choices=COMMAS, help="what the comma in 3,1 or 3,100 means")
    add("--labels", choices=LABELS, help="which of a table's rows and columns have labels")
    add("--blocks", type=int, choices=(1, 2), help="whether a table is one matrix or two")
    add("--sheet", action="append", metavar="NAME", help="or position from 0; one for each player")
    add(
        "--cells", action="append", metavar="B2:D4", help="the part to read; or one for each player"
    )
    add("--symmetric", action="store_true", help="take a lone square as symmetric, not zero-sum")
    add = parser.add_argument_group("size limits").add_argument
    for name, value in asdict(get_limits()).items():
        add(f"--{name.replace('_', '-')}", type=int, metavar="N", help=f"default: {value:,}")


def apply_limits(args: argparse.Namespace) -> None:
    given = {name: getattr(args, name, None) for name in asdict(get_limits())}
    set_limits(**{name: value for name, value in given.items() if value is not None})


def read_input(
    args: argparse.Namespace, file: str, second: str | None
) -> tuple[StrategicGame | Tree, list[str]]:
    """Return a file's game, and sentences that say what was assumed in reading it."""
    if file.startswith("example:") and second is None:
        return example(file.removeprefix("example:")), []
    table_options = TableOptions(
        args.delimiter, args.comma, args.labels, args.blocks, cell_ranges(args.cells)
    )
    sheet = args.sheet[0] if args.sheet and len(args.sheet) == 1 else args.sheet
    reading = Reading(
        args.format, args.encoding, table_options, sheet, args.symmetric, keeps_trees=True
    )
    game = read_form(file, second, reading)
    return game, list(game.notes)


def read_profiles(path: str, keys: tuple[str, ...]) -> Any:
    """Read bare lists, or what `grm solve --json` prints."""
    with errors_named_after(path):
        document = parse_json(decode(read_bytes(path), None, []))
        if isinstance(document, dict):
            entries = document.get("equilibria", [document])
            if isinstance(entries, list) and all(isinstance(each, dict) for each in entries):
                document = [next(filter(None, map(each.get, keys)), None) for each in entries]
        if not isinstance(document, list) or None in document:
            raise ValueError("expected a profile such as [[0.5, 0.5], [1, 0]], or a list of them")
        return document


def import_solver(name: str) -> Any:
    sys.path.append(os.getcwd())
    try:
        solver = pkgutil.resolve_name(name)
    except Exception as error:
        raise ValueError(f"cannot import {name!r} ({error}); write it as MODULE:FUNCTION") from None
    if not callable(solver):
        raise ValueError(f"{name!r} is not a function; write it as MODULE:FUNCTION")
    return solver
