"""The pieces of a script that reproduces a failure. They are copied into it, and stand alone."""

import contextlib
import faulthandler
import random
import signal
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

Function = Callable[..., Any]


def float_arrays(payoffs: Any) -> Any:
    return [np.array(own, dtype=float) for own in payoffs]


def stand_in_game(payoffs: Any) -> Any:
    class Game(list):  # type: ignore[type-arg]
        payoffs = property(tuple)
        shape = property(lambda self: self[0].shape)

    return Game(float_arrays(payoffs))


def own_game(payoffs: Any) -> Any:
    """The solver asks more of its game than the payoffs, so this takes grm-plugin."""
    from grm_adapters import Game

    return Game(*float_arrays(payoffs))


def nashpy_game(payoffs: Any) -> Any:
    import nashpy

    return nashpy.Game(*float_arrays(payoffs))


def gambit_game(payoffs: Any) -> Any:
    import pygambit

    return getattr(pygambit, "StrategicGame", pygambit.Game).from_arrays(*exact_array(payoffs))


def quantecon_game(payoffs: Any) -> Any:
    from quantecon.game_theory import NormalFormGame, Player

    axes = range(len(payoffs))
    own_first = [own.transpose(np.roll(axes, -i)) for i, own in enumerate(float_arrays(payoffs))]
    return NormalFormGame([Player(own.copy()) for own in own_first])


def own_tree(efg: str) -> Any:
    from grm_adapters import load_tree

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "tree.efg")).write_text(efg)
        return load_tree(path)


def gambit_tree(efg: str) -> Any:
    from grm_adapters import to_gambit

    return to_gambit(own_tree(efg), as_tree=True)


def exact_array(numbers: Any) -> Any:
    exact = np.frompyfunc(lambda number: Fraction(str(number)), 1, 1)
    return exact(np.array(numbers, dtype=object))


def given_apart(solver: Function) -> Function:
    return lambda payoffs: solver(*payoffs)


def seeded(solver: Function) -> Function:
    def call(game: Any) -> Any:
        random.seed(0)
        np.random.seed(0)  # noqa: NPY002
        return solver(game)

    return call


def profiles_in(answer: Any) -> list[Any]:
    """Read one profile, several, or a result that holds them."""

    def bare(each: Any) -> Any:
        if hasattr(each, "max_regret"):
            return [[weight for _, weight in each[player]] for player in each.game.players]
        return [each.joint.ravel()] if hasattr(each, "joint") else getattr(each, "profile", each)

    answer = bare(getattr(answer, "equilibria", getattr(answer, "equilibrium", answer)))
    found = [] if answer is None else [bare(each) for each in answer]
    is_one = found and (np.isscalar(found[0]) or np.ndim(next(iter(found[0]))) == 0)
    return [found] if is_one else found


def times_listed(profile: Any, answer: Any, within: float) -> int:
    wanted = np.concatenate(float_arrays(profile))
    found = [np.concatenate(float_arrays(each)) for each in profiles_in(answer)]
    return sum(len(each) == len(wanted) and abs(each - wanted).max() <= within for each in found)


def check_ends(solver: Function, new_game: Function, written: Any, seconds: float) -> None:
    """When time is up, show where the solver is and end the process."""
    game = new_game(written)
    print(f"The solver must end within {seconds} s.", flush=True)
    if hasattr(signal, "setitimer"):
        faulthandler.register(signal.SIGALRM, chain=True)
        signal.setitimer(signal.ITIMER_REAL, seconds)
    else:
        faulthandler.dump_traceback_later(seconds, exit=True)
    if isinstance(answer := solver(game), Iterator):
        list(answer)


def check_finds(solver: Function, new_game: Function, payoffs: Any) -> None:
    assert profiles_in(solver(new_game(payoffs))), "every game has an equilibrium"


def check_form(solver: Function, new_game: Function, payoffs: Any, slack: float) -> None:
    for profile in map(float_arrays, profiles_in(solver(new_game(payoffs)))):
        sizes = [(size,) for size in np.shape(payoffs[0])]
        assert [own.shape for own in profile] == sizes, f"{profile} has the wrong shape"
        for own in profile:
            assert own.min() >= -slack, f"{own.tolist()} are not probabilities"
            assert abs(own.sum() - 1) <= slack, f"{own.tolist()} do not sum to 1"


def check_gain(
    solver: Function, new_game: Function, payoffs: Any, player: int, most_gain: float
) -> None:
    """The player, counted from 0, must not gain by deviating. The sums are exact."""
    for profile in profiles_in(solver(new_game(payoffs))):
        weights = [np.array([max(Fraction(w), 0) for w in own]) for own in float_arrays(profile)]
        values = np.moveaxis(exact_array(payoffs[player]), player, 0)
        for other in reversed(weights[:player] + weights[player + 1 :]):
            values = values @ other / other.sum()
        gain = max(values) - values @ weights[player] / weights[player].sum()
        assert gain <= most_gain, f"in {profile}, player {player + 1} gains {float(gain):.3g}"


def check_joint(
    solver: Function,
    new_game: Function,
    payoffs: Any,
    coarse: bool,
    slack: float = 0.01,
    player: int = 0,
    most_gain: float = np.inf,
) -> None:
    """Answers must be joint distributions or profiles, from which the player does not gain."""
    table = exact_array(payoffs[player])
    for joint in joints_in(solver(new_game(payoffs)), table.shape):
        assert joint.shape == table.shape, f"{joint.tolist()} has the wrong shape"
        assert joint.min() >= -slack, f"{joint.tolist()} are not probabilities"
        assert abs(joint.sum() - 1) <= slack, f"{joint.tolist()} do not sum to 1"
        weights = np.frompyfunc(Fraction, 1, 1)(np.maximum(joint, 0))
        rows = [
            np.moveaxis(own, player, 0).reshape(own.shape[player], -1) for own in (weights, table)
        ]
        # What the player earns, by what they are told and what they play.
        values = rows[0] @ rows[1].T / weights.sum()
        best = values.sum(axis=0).max() if coarse else values.max(axis=1).sum()
        gain = best - values.trace()
        assert gain <= most_gain, (
            f"in {joint.tolist()}, player {player + 1} gains {float(gain):.3g}"
        )


def joints_in(answer: Any, shape: tuple[int, ...]) -> list[Any]:
    """Read one joint distribution or several. A profile stands for its product."""
    for listed in [answer], answer:
        with contextlib.suppress(TypeError, ValueError):
            joints = np.array([getattr(each, "joint", each) for each in listed], dtype=float)
            is_profile = joints.shape[-2] == len(shape) > 1 and np.allclose(joints.sum(axis=-1), 1)
            if joints.shape[1:] == shape and not is_profile:
                return list(joints)
    return [reduce(np.multiply.outer, float_arrays(each)) for each in profiles_in(answer)]


def check_unchanged(solver: Function, new_game: Function, payoffs: Any) -> None:
    def contents(game: Any) -> Any:
        if hasattr(game, "to_nfg"):
            return game.to_nfg()
        tables = getattr(game, "payoff_matrices", getattr(game, "payoff_arrays", game))
        return [np.asarray(own).tolist() for own in tables]

    game = new_game(payoffs)
    profiles_in(solver(game))
    assert contents(game) == contents(new_game(payoffs)), f"the game is now {contents(game)}"


def check_listed(
    solver: Function, new_game: Function, payoffs: Any, profile: Any, within: float, times: Any
) -> None:
    """The profile must be listed from times[0] to times[1] times."""
    count = times_listed(profile, solver(new_game(payoffs)), within)
    assert times[0] <= count <= times[1], f"{profile} is listed {count} times"


def check_follows(
    solver: Function, new_game: Function, payoffs: Any, profile: Any, twin: Any, within: float
) -> None:
    """`twin` holds the same game and profile, written another way."""
    here = times_listed(profile, solver(new_game(payoffs)), within)
    there = times_listed(twin["profile"], solver(new_game(twin["payoffs"])), within)
    assert bool(here) == bool(there), f"{profile} is listed for only one of the two games"


def check_tree(
    solver: Function, new_game: Function, efg: str, tol: float, moves: Any = (), least: float = 1
) -> None:
    """Each answer must be subgame perfect, and one must make the moves (player, set, action)."""
    from grm_adapters import as_tree
    from grm_validation import cross_check

    game, tree = new_game(efg), own_tree(efg)
    answers = {"solver": solver(game)}
    report = cross_check(tree, answers, tol=tol, references=(), concept="subgame-perfect")
    assert as_tree(game) == as_tree(new_game(efg)), "the tree was changed"
    report.assert_ok()
    plays = [each.profile or () for each in report.candidates]
    is_listed = any(all(play[i][at][j] >= least for i, at, j in moves) for play in plays)
    assert is_listed, f"no answer makes the moves {moves}"
