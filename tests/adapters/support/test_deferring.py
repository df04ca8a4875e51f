from support import run_python


def test_gambit_comes_without_scipys_statistics_and_gets_them_when_it_asks():
    code = """
import sys
from grm_adapters.support.deferring import import_quickly
import_quickly("pygambit")
import pygambit
before = "scipy.stats" in sys.modules
profile = pygambit.Game.from_arrays([[1, 0]], [[0, 1]]).random_strategy_profile()
import scipy.stats
print(before, round(sum(weight for _, weight in profile), 9), scipy.stats.norm.cdf(0))
"""
    assert run_python(code).split() == ["False", "2.0", "0.5"]
