"""The games that ship with the package."""

from pathlib import Path

from grm_adapters import Game, load

_FOLDER = Path(__file__).with_name("example_games")


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def example(name: str) -> Game:
    """Return a shipped game: ``"penalty-kick"``, ``"volunteers"`` or one of the paper's four."""
    if name not in example_names():
        raise ValueError(f"no example is named {name!r}; choose from {', '.join(example_names())}")
    return load(_FOLDER / f"{name}.json")
