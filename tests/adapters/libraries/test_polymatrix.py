import numpy as np
import pytest
from quantecon.game_theory import NormalFormGame, PolymatrixGame

import grm_plugin as grm


def test_a_polymatrix_game_goes_in_and_out():
    random, sizes = np.random.default_rng(0), (2, 3, 4, 2)
    pairs = [(0, 1), (1, 0), (2, 1), (0, 2), (2, 0)]
    theirs = PolymatrixGame({(i, j): random.random((sizes[i], sizes[j])) for i, j in pairs}, sizes)
    assert np.allclose(grm.as_game(theirs).payoffs, grm.as_game(theirs.to_nfg()).payoffs)
    back = grm.to_quantecon(theirs)
    assert all(np.array_equal(back.polymatrix[key], own) for key, own in theirs.polymatrix.items())


def test_lone_and_reversed_meetings_are_added_in():
    a, b, c, d = np.random.default_rng(0).random((4, 2, 3))
    game = grm.NetworkGame({(0, 1): (a, b), (1, 0): (c.T, d.T), (1,): (a[0],), (2, 1): (d, a)})
    table = grm.as_game(grm.to_quantecon(game).to_nfg())
    assert np.allclose(table.payoffs, grm.as_game(game).payoffs)


def test_larger_meetings_need_a_table():
    ring = {(i, i + 1, i + 2): np.zeros((3, 2, 2, 2)) for i in range(40)}
    assert isinstance(grm.to_quantecon(grm.NetworkGame({(0, 1, 2): ring[0, 1, 2]})), NormalFormGame)
    with pytest.raises(grm.GameTooLargeError, match="whole table"):
        grm.to_quantecon(grm.NetworkGame(ring))


def test_padding_is_named_as_the_cause():
    padded = PolymatrixGame({(0, 1): np.eye(2), (1, 0): np.eye(2)}, [3, 2])
    for game in padded, padded.to_nfg():
        with pytest.raises(ValueError, match=r"-inf at \[2, 0\].*pads.*nums_actions"):
            grm.solve(game)
