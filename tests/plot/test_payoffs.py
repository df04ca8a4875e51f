import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import grm_plugin as grm
from support import CHICKEN, TRAP


def drawn(game, **options):
    ax = grm.plot.payoffs(game, Figure().add_subplot(), **options)
    ax.figure.savefig(io.BytesIO())
    return ax


def corners(points):
    return set(map(tuple, np.round(points, 2).tolist()))


def legend(ax):
    return [each.get_text() for each in ax.get_legend().get_texts()]


def test_the_regions_of_chicken():
    ax = drawn(CHICKEN)
    feasible, coarse, correlated = (corners(each.get_xy()) for each in ax.patches)
    assert feasible == {(6, 6), (2, 7), (7, 2), (0, 0)}
    assert coarse == correlated == {(5.25, 5.25), (2, 7), (7, 2), (3.6, 3.6)}
    assert corners(ax.lines[0].get_xydata()) == {(2, 7), (7, 2), (4.67, 4.67)}
    assert legend(ax) == ["feasible", "coarse correlated", "correlated", "Nash equilibrium"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("payoff of Ann", "payoff of Bob")


def test_the_coarse_region_can_be_larger():
    costly_ties = np.array([[0, 1, 2], [2, 0, 1], [1, 2, 0]])
    ax = drawn([costly_ties, costly_ties.T])
    _, coarse, correlated = (corners(each.get_xy()) for each in ax.patches)
    assert coarse >= {(1, 1), (1, 2), (2, 1)}
    assert correlated >= {(1, 1), (1.33, 1.67), (1.67, 1.33)}
    assert np.max(list(correlated)) == 1.67


@pytest.mark.parametrize("payoffs", [[[[1]], [[2]]], [[[1, -1], [-1, 1]]], np.zeros((2, 2, 2))])
def test_flat_regions_and_odd_labels(payoffs):
    ax = drawn(grm.Game(*payoffs, players=[TRAP, "$b"], title=TRAP))
    assert len(corners(ax.patches[2].get_xy())) == 1


@pytest.mark.usefixtures("ticking_clock")
def test_a_region_that_takes_too_long_is_left_out():
    with pytest.warns(grm.ConvergenceWarning) as caught:
        ax = drawn(CHICKEN, timeout=0.1)
    assert "payoffs are left out: time ran out" in str(caught[0].message)
    assert "correlated" not in legend(ax)


def test_it_needs_two_players():
    with pytest.raises(ValueError, match=r"print grm\.correlated"):
        drawn(grm.example("volunteers"))
