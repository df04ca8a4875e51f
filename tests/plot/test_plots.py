import io
import runpy
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import grm_plugin as grm
from grm_plugin import plot
from support import BATTLE, ROOT


def axes(**options):
    return Figure().add_subplot(**options)


def test_the_triangle_is_the_papers():
    run = grm.iterate(grm.example("3X3-1eq1sp"), iterations=50, record=True)
    ax = axes()
    assert plot.paths(run, ax) is ax
    corners = np.array([[0, 0], [2**0.5 / 2, 6**0.5 / 2], [2**0.5, 0]])
    assert np.allclose(ax.lines[1].get_xydata(), run.path[0] @ corners)
    crosses = [line.get_xydata()[0] for line in ax.lines if line.get_marker() == "X"]
    assert np.allclose(crosses, corners[1:])


def test_the_square_marks_every_equilibrium_and_nothing_else():
    run = grm.iterate(BATTLE, iterations=50, record=True)
    crosses = plot.paths(run, axes()).lines[-1].get_xydata()
    assert np.allclose(sorted(crosses.tolist()), [[0, 0], [0.6, 0.4], [1, 1]])
    with pytest.raises(ValueError, match="not an equilibrium"):
        plot.paths(run, axes(), equilibria=run.best)


def test_a_million_steps_are_thinned_and_keep_their_extremes():
    run = grm.iterate(grm.example("3X3-1eq3sp"), iterations=10**6, record=True)
    for draw in (plot.paths, plot.pca, plot.regret_sums, plot.step_sizes):
        assert max(len(line.get_xdata()) for line in draw(run, axes()).lines) < 50_000
    assert plot.regret_sums(run, axes()).lines[0].get_ydata().max() == run.regret_path[:, 0].max()


def test_pca_follows_its_axes():
    run = grm.iterate(grm.random_game("uniform", (6, 2)), iterations=500, record=True)
    assert len(plot.pca(run, axes(projection="3d")).lines[0].get_data_3d()) == 3
    with pytest.raises(ValueError, match="projection"):
        plot.pca(run, axes(), dimensions=3)
    with pytest.raises(ValueError, match="use pca"):
        plot.paths(run, axes())


@pytest.mark.parametrize("shape", [(1, 1), (3,), (2, 2), (3, 2), (2, 2, 2), (30, 1), (3,) * 8])
def test_an_overview_of_any_game_keeps_labels_as_text(shape):
    trap = "_$\\x{$"
    game = grm.Game(
        *grm.random_game("zero-sum", shape).payoffs,
        title=trap,
        players=[trap] * len(shape),
        strategies=[[trap] * size for size in shape],
    )
    figure = plot.overview(game, Figure(), iterations=2000)
    figure.savefig(io.BytesIO())
    shown = [text for text in figure.findobj(Text) if trap in text.get_text()]
    assert len(shown) > 2 * len(shape)
    assert not any(text.get_parse_math() for text in shown)


def test_the_example_script_draws_every_figure(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["paper_figures.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "examples/paper_figures.py"), run_name="__main__")
    assert len(list(tmp_path.glob("*.png"))) == 8


@pytest.mark.parametrize(
    ("family", "shape"),
    [("torus", [3] * 1000), ("torus", [2, 5] * 500), ("volunteers", [2] * 1000), ("hubs", [2] * 3)],
)
def test_a_crowd_stays_readable(family, shape):
    game = grm.random_game(family, shape, rho=1)
    figure = plot.overview(game, Figure(), iterations=100)
    figure.savefig(io.BytesIO())
    texts = [each.get_text() for each in figure.findobj(Text) if each.get_visible()]
    assert len(list(filter(None, texts))) < 150
    assert max(len(ax.lines) for ax in figure.axes) < 30
    assert ({"6 of 1,000 players", "mean of 1,000"} <= set(texts)) == (len(shape) == 1000)
    sweep = plot.sweep(grm.sweep_rates(game, [0.1, 1], iterations=10), axes())
    assert len(sweep.get_legend().texts) <= 4
