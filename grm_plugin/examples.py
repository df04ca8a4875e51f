"""The games that ship with the package."""

from importlib import resources
from importlib.resources.abc import Traversable
from typing import Literal, overload

from grm_adapters import Game, Subtree, Tree, as_game, chance, load, load_tree, move

_FOLDER = resources.files("grm_plugin") / "example_games"


def _beer_quiche() -> Tree:
    """The signalling game of Cho and Kreps (1987)."""

    def breakfast(kind: str, favourite: str) -> Subtree:
        replies = {}
        for meal in ("beer", "quiche"):
            enjoyed = int(meal == favourite)
            outcomes = {
                "fight": (enjoyed, int(kind == "weak")),
                "leave": (enjoyed + 2, int(kind == "strong")),
            }
            replies[meal] = move("Bully", f"sees {meal}", outcomes)
        return move("Guest", kind, replies)

    kinds = {
        "strong": ("9/10", breakfast("strong", "beer")),
        "weak": ("1/10", breakfast("weak", "quiche")),
    }
    description = "The bully sees only the guest's breakfast, and wants to fight only the weak."
    return Tree.build(
        ["Guest", "Bully"], chance(kinds), title="Beer and quiche", description=description
    )


_BUILT = {"beer-quiche": _beer_quiche}


def _files() -> dict[str, Traversable]:
    return {file.name.rpartition(".")[0]: file for file in _FOLDER.iterdir()}


def example_names() -> list[str]:
    return sorted([*_BUILT, *_files()])


@overload
def example(name: Literal["beer-quiche", "kuhn-poker"]) -> Tree: ...  # type: ignore[overload-overlap]
@overload
def example(name: str) -> Game: ...
def example(name: str) -> Game | Tree:
    """Return a shipped game.

    The tables are ``"penalty-kick"``, ``"volunteers"`` and the paper's four. The trees are
    ``"kuhn-poker"`` and the signalling game ``"beer-quiche"``.

    Examples
    --------
    >>> import grm_plugin as grm
    >>> grm.example("penalty-kick")
    Game('Penalty kick', 3x3, players=('Kicker', 'Keeper'))
    """
    if name not in example_names():
        raise ValueError(f"no example is named {name!r}; choose from {', '.join(example_names())}")
    if name in _BUILT:
        return _BUILT[name]()
    with resources.as_file(_files()[name]) as path:
        return load_tree(path) if path.suffix == ".efg" else as_game(load(path))
