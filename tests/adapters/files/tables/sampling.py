"""Samples of tables, and the check of what was read from them."""

import pytest

import grm_plugin as grm


def samples(*groups, name="payoffs"):
    """Each group is what is expected, and then the texts that must give it."""
    cases = [(text, expected) for expected, *texts in groups for text in texts]
    return pytest.mark.parametrize(("text", name), cases, ids=[text for text, _ in cases])


def exact(game):
    return [own.tolist() for own in game.exact_payoffs]


def check(game, payoffs):
    assert exact(game) == exact(grm.Game(*payoffs)), exact(game)
