"""The scale alone. Verdicts that rest on it are tested with the solvers."""

import numpy as np
import pytest

from grm_adapters.forms.scale import scale_of


def scale(*payoffs):
    return scale_of(np.array(payoffs, dtype=float))


@pytest.mark.parametrize("offset", [0, 2**40, -(2**40)])
@pytest.mark.parametrize("unit", [1.0, 2.0**-70, 2.0**200])
def test_only_differences_count(offset, unit):
    found = scale_of((np.array([0, 1, 3, 5, -(2**30)]) + offset) * unit)
    # The nearest other payoff is 2 away, and there are four gaps.
    assert found.at((3 + offset) * unit, 0.5 * unit) == 8.5 * unit
    assert found.finest == 4 * unit
    assert found.ordinary == ((3 + offset) * unit, 6 * unit)


def test_the_range_serves_unless_it_is_a_thousand_times_wider():
    assert scale(0, 1, 2000).at(0, 0) == 2000
    assert scale(0, 1, 2001).at(0, 0) == 2
    assert scale(0, 1, 2001).at(0, 1) == 2001
    assert scale(0, 1, 2001).at(2001, 0) == 2001
    assert scale(7, 7).at(7, 0) == 0


def test_the_last_places_are_no_difference():
    found = scale(0.3, 0.1 + 0.2, 1, 0)
    assert (found.at(0.3, 0), found.has_outliers) == (1, False)


@pytest.mark.parametrize("zero", [0.1 + 0.2 - 0.3, np.sin(np.pi), (0.1 + 0.2 - 0.3) ** 2])
def test_a_rounded_zero_is_no_cluster(zero):
    found = scale(0, zero, 1)
    assert (found.at(0, 0), found.has_outliers) == (1, False)


@pytest.mark.parametrize(
    "payoffs",
    [(0, 1, 1e20), (0, 1e-20, 1e280), (0, 1e-20, 3e-20, 1), (0, *(10.0**-j for j in range(21)))],
    ids=["jackpot", "small units", "most payoffs", "steep utility"],
)
def test_other_small_payoffs_are_real(payoffs):
    assert scale(*payoffs).at(0, 0) <= 1e-18 * max(payoffs)


def test_a_few_ordinary_payoffs_among_many_penalties():
    found = scale(0.3, 0.6, *(-1e9 * np.arange(1, 9)))
    assert found.ordinary == (0.3, pytest.approx(0.3))


def test_a_large_ordinary_table_is_not_sorted():
    payoffs = np.random.default_rng(0).random((500, 500))
    found = scale_of(payoffs)
    assert [found.at(anchor, 0) for anchor in payoffs[0, :20]] == [found.range] * 20
    assert not found.has_outliers
    assert "distinct" not in vars(found)
