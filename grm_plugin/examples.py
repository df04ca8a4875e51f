"""The games that ship with the package."""

from pathlib import Path
from typing import Literal, overload

from grm_adapters import Game, Tree, as_game, load, load_tree

_FOLDER = Path(__file__).with_name("example_games")


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.iterdir())


def example_path(name: str) -> Path:
    if name not in example_names():
        raise ValueError(f"no example is named {name!r}; choose from {', '.join(example_names())}")
    return next(_FOLDER.glob(f"{name}.*"))


@overload
def example(name: Literal["kuhn-poker"]) -> Tree: ...  # type: ignore[overload-overlap]
@overload
def example(name: str) -> Game: ...
def example(name: str) -> Game | Tree:
    """Return a shipped game.

    The tables are ``"penalty-kick"``, ``"volunteers"`` and the paper's four; ``"kuhn-poker"`` is a
    tree.
    """
    path = example_path(name)
    return load_tree(path) if path.suffix == ".efg" else as_game(load(path))
