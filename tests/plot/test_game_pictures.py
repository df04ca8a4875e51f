import io

import nbformat
import numpy as np
import pyspiel
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text
from nbclient import NotebookClient

import grm_plugin as grm
from grm_plugin import plot
from grm_validation import strategies
from support import BATTLE, FORGETFUL, TRAP

TIES = st.integers(-2, 2)


def axes():
    return Figure().add_subplot()


def texts_of(artist):
    return [each.get_text() for each in artist.findobj(Text)]


def crosses(ax):
    (line,) = (each for each in ax.lines if each.get_marker() == "X")
    return sorted(line.get_xydata().tolist())


def test_a_tree_shows_its_sets_and_a_solutions_probabilities():
    tree, ax = grm.example("beer-quiche"), axes()
    assert plot.tree(tree, ax=ax) is ax
    assert {"strong (9/10)", "beer", "sees quiche", "3, 1", "Bully"} <= set(texts_of(ax))
    links = [sorted(each._posA_posB) for each in ax.patches]
    assert links == [[(2, 0.5), (2, 4.5)], [(2, 2.5), (2, 6.5)]]
    play = [[[1, 0], [1, 0]], [[0, 1], [0.75, 0.25]]]
    shown = texts_of(plot.tree(tree, play, axes()))
    assert {"beer (1)", "fight (0.75)", "Beer and quiche\nEquilibrium: regret 0"} <= set(shown)
    play[1][1] = [0, 1]
    assert "Equilibrium" not in plot.tree(tree, play, axes()).get_title()
    assert "Equilibrium" in plot.tree(tree, grm.solve(tree), axes()).get_title()
    with pytest.raises(ValueError, match="information sets"):
        plot.tree(tree, grm.solve_tree(grm.example("kuhn-poker")), axes())


@settings(max_examples=20)
@given(strategies.trees((1, 3), depth=3))
def test_every_leaf_of_a_small_tree_has_a_row(tree):
    ax = plot.tree(tree, ax=axes())
    rows = [each.xy[1] for each in ax.texts if each.get_fontweight() == "bold"]
    assert rows == list(range(sum(bool(node.payoffs) for node in tree.nodes)))


def test_a_large_tree_is_cut_short_and_says_so():
    ax = plot.tree(pyspiel.load_game("leduc_poker"), ax=axes())
    assert "120 of 9,457 nodes" in ax.get_title()
    assert len(ax.lines) < 250


def test_the_command_and_the_module_draw_a_tree_as_a_tree(cli, write, tmp_path):
    def drawn(*arguments):
        with pyplot.rc_context({"svg.fonttype": "none"}):
            assert cli("plot", *arguments, "-o", tmp_path / "out.svg")[0] == 0
        return (tmp_path / "out.svg").read_text()

    assert "leave (1)" in drawn("example:beer-quiche")
    assert "Regret sums" in drawn("example:beer-quiche", "--iterations", 50)
    assert "one information set" in drawn(write("forgetful.efg", FORGETFUL))
    coins = [[[0.5, 0.5]] * 2] * 2
    assert "leave (0.5)" in texts_of(grm.plot(grm.example("beer-quiche"), coins, figure=Figure()))
    assert "Regret sums" in texts_of(grm.plot(BATTLE, figure=Figure(), iterations=50))
    with pytest.raises(TypeError, match="its own solution"):
        grm.plot(BATTLE, grm.solve(BATTLE))


def test_the_curves_of_a_2x2_game_cross_at_its_equilibria():
    ax = plot.best_responses(BATTLE, axes())
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [0, 0.4], [1, 0.4], [1, 1]]
    assert ax.lines[1].get_xydata().tolist() == [[0, 0], [0.6, 0], [0.6, 1], [1, 1]]
    assert crosses(ax) == [[0, 0], [0.6, 0.4], [1, 1]]
    entry = grm.Game([[0, 0], [-5, 1]], [[2, 2], [0, 1]])
    assert "continuum of equilibria" in texts_of(plot.best_responses(entry, axes()))


@given(strategies.games(2, 2, TIES))
def test_every_point_of_a_curve_is_a_best_response(game):
    curves = iter(plot.best_responses(game, axes()).lines)
    for player, own in enumerate(game.payoffs):
        if np.ptp(own, axis=player).any():
            corners = next(curves).get_xydata()
            assert set(corners[:, 1 - player]) >= {0, 1}
            for p, q in [*corners, *(corners[1:] + corners[:-1]) / 2]:
                assert grm.regret_vectors(game, [[p, 1 - p], [q, 1 - q]])[player].max() < 1e-12


@given(st.lists(st.tuples(TIES, TIES, TIES, TIES), min_size=3, max_size=15), st.booleans())
def test_the_envelope_is_the_highest_line_and_holds_the_equilibria(columns, turned):
    A, B = np.array(columns).T.reshape(2, 2, -1)
    ax = plot.best_responses([B.T, A.T] if turned else [A, B], axes())
    (envelope,) = (each.get_xydata().T for each in ax.lines if each.get_color() == "black")
    p = np.linspace(0, 1, 41)
    assert np.allclose(np.interp(p, *envelope), (np.stack([p, 1 - p]).T @ B).max(axis=1))
    assert all(np.isclose(np.interp(x, *envelope), y) for x, y in crosses(ax))


@pytest.mark.parametrize("shape", [(3, 3), (2, 2, 2), (2,)])
def test_other_shapes_are_sent_to_the_overview(shape):
    with pytest.raises(ValueError, match="overview"):
        plot.best_responses(grm.random_game("uniform", shape), axes())


def test_labels_stay_text():
    trap = f"$\\x{{${TRAP}"
    tree = grm.Tree.build(
        [trap], grm.chance({trap: (1, grm.move(trap, trap, {trap: 0}))}), title=trap
    )
    drawn = [plot.tree(tree, grm.solve_tree(tree), axes())]
    for size in 2, 3:
        labels = {"players": [trap] * 2, "strategies": [[trap] * 2, [trap] * size], "title": trap}
        drawn.append(plot.best_responses(grm.Game(np.eye(2, size), **labels), axes()))
    for ax in drawn:
        ax.figure.savefig(io.BytesIO())
        shown = [text for text in ax.findobj(Text) if "$" in text.get_text()]
        assert len(shown) >= 5
        assert not any(text.get_parse_math() or "\x1b" in text.get_text() for text in shown)


def test_a_notebook_shows_each_figure_once_and_results_as_html(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    pictures = [
        "grm.plot.overview(game, iterations=50)",
        "figure = grm.plot.overview(game, iterations=50)",
        "figure",
        "grm.plot(tree)",
        "grm.plot.tree(tree)",
        "grm.plot.tree(tree).figure",
    ]
    tables = ["game", "tree", "grm.solve(game)", "grm.solve_tree(tree)", "grm.equilibria(game)"]
    setup = "import grm_plugin as grm; game, tree = map(grm.example, ['volunteers', 'beer-quiche'])"
    cells = list(map(nbformat.v4.new_code_cell, [setup, *pictures, *tables]))
    run = NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=300).execute()
    for cell in run.cells[1:]:
        kind = "image/png" if cell.source in pictures else "text/html"
        assert sum(kind in each.get("data", {}) for each in cell.outputs) == 1, cell.source
