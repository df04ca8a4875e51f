import pickle
from dataclasses import fields
from fractions import Fraction

import numpy as np
import pytest

import grm_plugin as grm
from grm_adapters.forms.game import stacked
from grm_adapters.forms.labels import NO_LABELS
from grm_plugin.runtime.clock import Clock
from grm_plugin.search.base import Options
from grm_plugin.search.driver import solution_of
from grm_plugin.tables.plan import PlannedSearch
from grm_plugin.tables.problem import Problem
from grm_plugin.tables.restarts.small_games import solve_block
from grm_plugin.workflows import batch

SHAPES = [(1, 1), (2, 2), (5, 5), (3, 17), (30, 30), (4,), (2, 2, 2), (2, 3, 4), (2, 1, 3, 2)]


def tables_of(shape, count=40):
    """Half of them have ties."""
    tables = np.random.default_rng(len(shape)).normal(size=(count, len(shape), *shape))
    tables[::2] = tables[::2].round()
    tables.flags.writeable = False
    return tables


def contents(found, *but):
    return repr(
        [
            [own.tolist() for own in value] if name in ("profile", "approximation") else value
            for name in (field.name for field in fields(found) if field.name not in but)
            for value in [getattr(found, name)]
        ]
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_a_block_gives_what_the_long_way_does(shape):
    tables = tables_of(shape)
    answers = solve_block(tables, [NO_LABELS] * len(tables), options := Options(Clock(60), 1e-9, 3))
    assert answers.count(None) < len(tables) / 2
    for table, found in zip(tables, answers, strict=True):
        if found:
            game = grm.Game(*table)
            expected = solution_of(PlannedSearch(Problem(game, 1e-9), options))
            apart = "regret", "_trace", "_work"
            assert contents(found, *apart) == contents(expected, *apart)
            assert found.trace[0][:2] == expected.trace[0][:2]
            assert found.regret == pytest.approx(grm.regret(game, found), abs=1e-13)
            assert contents(pickle.loads(pickle.dumps(found))) == contents(found)


def test_an_answer_that_a_huge_payoff_could_flatter_is_not_kept():
    pennies = np.array([[1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [-1e12, -1e12, -1e12]])
    game = grm.Game(pennies, pennies.T * [[-1, -1, 1]] * 3 + [[0, 0, -1e12]])
    assert solve_block(stacked(game)[None], [NO_LABELS], Options(Clock(60), 1e-9)) == [None]
    assert grm.solve(game).gain < 1e-9


@pytest.mark.parametrize(
    "games",
    [
        tables_of((5, 5), 300),
        tables_of((2, 3, 2)),
        tables_of((4, 3))[:, 0],
        tables_of((4, 4)).astype(np.float32).swapaxes(2, 3),
        np.random.default_rng(0).integers(200, size=(40, 3, 3), dtype=np.uint8),
        [tuple(table) for table in tables_of((3, 3))],
        [grm.Game(*table, title=str(table.sum())) for table in tables_of((2, 3))],
    ],
)
def test_solve_many_gives_what_solve_does_and_mostly_in_blocks(games, monkeypatch):
    alone, solve_one = [], batch._solve_one
    monkeypatch.setattr(batch, "_solve_one", lambda *a: alone.append(a) or solve_one(*a))
    found = grm.solve_many(games, seed=5)
    assert list(map(contents, found)) == [contents(grm.solve(game, seed=5)) for game in games]
    assert len(alone) < len(games) / 3


def test_games_that_floats_cannot_hold_keep_their_place_and_their_meaning():
    odd = np.array([[[0, 0], [1, 1]], [[0, 1], [0, 1]]])
    games = [odd + 2**60, odd * np.nan, odd * 1e-310, odd * 1e308, grm.Game(*odd * Fraction(1, 3))]
    with pytest.warns(grm.ConvergenceWarning, match="1 of 6 games .* game 1 failed .*NaN"):
        found = grm.solve_many([*games, odd])
    assert isinstance(found.pop(1), grm.Failure)
    assert [[own.tolist() for own in each.profile] for each in found] == [[[0, 1], [0, 1]]] * 5


def test_a_generator_may_fill_one_array_again_and_again():
    def sweep(table=np.zeros((2, 2))):  # noqa: B008
        for prize in (1, 3):
            table[:] = [[prize, 0], [0, 1]]
            yield table

    assert [each.payoffs[0] for each in grm.solve_many(sweep())] == pytest.approx([0.5, 0.75])


def test_the_limits_hold_for_blocks():
    grm.set_limits(max_cells=10)
    with pytest.warns(grm.ConvergenceWarning, match="too large"):
        assert not any(each.converged for each in grm.solve_many(tables_of((3, 3))))
