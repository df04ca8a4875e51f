"""Draw how the iteration fares on a game, or a tree, with a checked equilibrium."""

import argparse
from pathlib import Path

from grm_adapters.forms.showing.sections import as_text
from grm_plugin.dynamics.variants import ORDERS
from grm_plugin.plot._picture import picture

from .inputs import DONE, add_game_arguments, read_input

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o",
        "--output",
        help="a .png, .svg, .pdf or .jpg file (default: a new .png named after FILE)",
    )
    add(
        "--rate", type=float, help="default: 0.02 over each player's payoff range; alternating, 0.3"
    )
    add("--iterations", type=int, help="default: 100,000, or fewer for a very large game")
    add("--order", choices=ORDERS, help=f"how the players move (default: {ORDERS[0]})")
    add("--seed", type=int, default=0, help="seed of the random start (default 0)")
    add_game_arguments(parser)


def run(args: argparse.Namespace) -> int:
    output = _output_path(args)
    game, notes = read_input(args, args.file, args.second)
    # A bare Figure needs no display.
    from matplotlib.figure import Figure

    given = {name: getattr(args, name) for name in ("rate", "iterations", "order")}
    settings = {name: value for name, value in given.items() if value is not None}
    figure = picture(game, figure=Figure(), seed=args.seed, **settings)
    figure.savefig(output, dpi=110)
    print(as_text([*notes, f"Wrote {output}"]))
    return DONE


def _output_path(args: argparse.Namespace) -> Path:
    if args.output is None:
        stem = "game" if args.file == "-" else Path(args.file.removeprefix("example:")).stem
        output = Path(f"{stem}.png")
        if output.exists():
            raise ValueError(f"{output} exists; pass -o {output} to replace it, or another name")
        return output
    output = Path(args.output)
    if output.suffix.lower() not in _PICTURES:
        raise ValueError(f"cannot draw to {output}; end the name in one of {', '.join(_PICTURES)}")
    if not output.parent.is_dir():
        raise ValueError(f"the folder {output.parent} does not exist; create it first")
    return output
