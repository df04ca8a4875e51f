"""Print a game as it was read."""

import argparse

from .inputs import DONE, add_full_option, add_game_arguments, printed, read_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_full_option(parser)
    add_game_arguments(parser)


def run(args: argparse.Namespace) -> int:
    game, _ = read_input(args, args.file, args.second)
    print(printed(game, [], args.full))
    return DONE
