"""Print a worked solution: dominance, equilibria and security levels, or backward induction."""

import argparse
import json

from grm_plugin.runtime.clock import TIMEOUT
from grm_plugin.workflows.explain import explain

from .inputs import DONE, FAILED, add_full_option, add_game_arguments, printed, read_input
from .json_explanations import explanation_data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    meaning = f"seconds for each part (default {TIMEOUT:g})"
    parser.add_argument("--timeout", type=float, default=TIMEOUT, help=meaning)
    add_full_option(parser)
    add_game_arguments(parser)


def run(args: argparse.Namespace) -> int:
    found = explain(read_input(args, args.file, args.second)[0], args.timeout)
    print(
        json.dumps(explanation_data(found, args.full))
        if args.json
        else printed(found, [], args.full)
    )
    return DONE if found.in_time else FAILED
