import numpy as np
import pytest

import grm_plugin as grm
from support import TRAP, coordination, inspection


def test_the_picture():
    found = grm.follow(inspection, fines := [1, 2, 6])
    ax = grm.plot.branches(found)
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert names == ["Offender: offend", "Inspector: inspect"]
    assert ax.lines[1].get_xydata() == pytest.approx(np.array([[at, 2 / (2 + at)] for at in fines]))
    (line,) = grm.plot.branches(found, show="payoffs", players=["Inspector"]).lines
    assert line.get_ydata() == pytest.approx([-1] * 3)
    with pytest.raises(ValueError, match="no player"):
        grm.plot.branches(found, players=[2])


def test_the_picture_keeps_branches_apart_and_marks_a_continuum():
    ax = grm.plot.branches(grm.follow(coordination, [-1, 1]))
    assert {"fold", "support", "continuum"} <= {t.get_text() for t in ax.get_legend().get_texts()}
    assert np.isnan(ax.lines[0].get_xdata()).sum() == 1
    assert np.nanmin(ax.lines[1].get_ydata()) == pytest.approx(2 / 3)


def test_labels_stay_text():
    def make_game(prize):
        return grm.Game(*coordination(prize).payoffs, players=["$\\x{$", "Bob"], title=TRAP)

    ax = grm.plot.branches(grm.follow(make_game, [1, 2]))
    ax.figure.canvas.draw()
    assert ax.get_legend().get_texts()[0].get_text() == "$\\x{$: 1"
