import json
import os
import time
from fractions import Fraction

import numpy as np
import pygambit
import pytest
from hypothesis import given
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.support.worker import WorkerCrashError, stream
from grm_validation import judge, strategies
from support import (
    AWKWARD,
    BATTLE,
    HORSE,
    KNOWN,
    NINE,
    PENNIES,
    PENNIES_AND_IDLER,
    extreme_equilibria,
    run_python,
)

MIXED = np.array([[0.6, 0.4], [0.4, 0.6]])


def verdicts(report):
    return [each.verdict for each in report.candidates]


def run_of(report, name):
    return next(run for run in report.references if run.name == name)


@given(data=st.data(), game=strategies.games((1, 3)))
def test_regret_is_gambits_per_player_regret(data, game):
    exact = [
        [Fraction(w) / sum(map(Fraction, own)) for w in own]
        for own in data.draw(strategies.profiles(game))
    ]
    peer = grm.to_gambit(game).mixed_strategy_profile(exact, rational=True)
    gains = [peer.player_regret(player) for player in peer.game.players]
    expected = max(
        gain / int(span or 1) for gain, span in zip(gains, game.payoff_ranges, strict=True)
    )
    assert grm.regret(game, exact) == float(expected)


def test_regret_in_floats_agrees(monkeypatch):
    game = grm.random_game("uniform", (3, 4, 5))
    exact = grm.regret(game, grm.random_profile(game))
    monkeypatch.setattr(judge, "RATIONAL_CELLS", 0)
    report = grm.cross_check(game, grm.random_profile(game), references=[])
    assert not report.rational
    assert report.candidates[0].regret == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_games(name):
    report = grm.cross_check(AWKWARD[name]["payoffs"], timeout=2)
    assert report.ok
    assert [each.counts for each in report.candidates] == [False, True]
    assert report.candidates[1].verdict == "matches a reference"
    assert len(run_of(report, "gambit.enummixed").equilibria) == len(extreme_equilibria(name))
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["version"] == 1


def test_a_references_miss_is_shown_and_does_not_count():
    report = grm.cross_check(KNOWN["tournament-6"]["payoffs"])
    run = run_of(report, "nashpy.support_enumeration")
    assert (report.ok, run.equilibria, run.missed) == (True, [], 1)


def test_a_reference_that_runs_out_of_time_is_a_finding():
    game = grm.random_game("uniform", (25, 25))
    names = ["nashpy.support_enumeration", "gambit.enummixed"]
    report = grm.cross_check(game, references=names, timeout=0.5)
    assert report.ok
    assert all("hang" in dict(run.findings) for run in report.references)


def test_a_references_bad_answers_are_findings():
    kinds = set()
    for seed in range(6):
        game = grm.random_game("degenerate", (6, 6), seed)
        report = grm.cross_check(game, references=["nashpy.lemke_howson"], timeout=1)
        assert report.ok
        kinds |= set(dict(report.references[0].findings))
    assert kinds & {"not a profile", "not an equilibrium"}


def test_the_worker_survives_a_crash_a_hang_and_noise():
    with pytest.raises(WorkerCrashError, match="status 3"):
        list(stream(os._exit, 3, seconds=30))
    with pytest.raises(TimeoutError):
        list(stream(time.sleep, 600, seconds=0.1))
    assert list(stream(print, "noise" * 10**4, seconds=30)) == [None]


def test_the_five_verdicts():
    segment = KNOWN["segment-of-equilibria"]["payoffs"]
    profiles = [
        [[0, 1], [1, 0]],
        [[0.1, 0.9], [1, 0]],
        [[0, 1], [0.9999, 0.0001]],
        [[1, 0], [1, 0]],
    ]
    report = grm.cross_check(segment, profiles)
    assert verdicts(report) == [
        "matches a reference",
        "in a continuum",
        "approximate",
        "not an equilibrium",
    ]
    assert report.candidates[3].detail == "Player 2 gains 5 by switching to strategy 2"
    near = report.candidates[1].nearest
    assert (near.distance, near.same_support, near.payoff_gap) == pytest.approx(
        (0.02**0.5, False, 0.2)
    )

    report = grm.cross_check(BATTLE, MIXED, references=["gambit.enumpure"])
    assert (report.ok, verdicts(report)) == (True, ["found by no reference"])
    assert report.references[0].missed == 1


def test_three_players():
    report = grm.cross_check(grm.example("volunteers"))
    assert report.ok
    assert [run.name for run in report.references] == [
        f"gambit.{name}" for name in ("enumpure", "enumpoly", "logit", "ipa")
    ]
    assert report.left_out["nashpy.lemke_howson"] == "takes two players only"
    inside = [[0.5, 0.5]] * 3
    assert verdicts(grm.cross_check(np.zeros((3, 2, 2, 2)), inside, references=[])) == [
        "in a continuum"
    ]


@pytest.mark.parametrize(
    "wrong",
    [
        MIXED + np.array([1e-7, -1e-7]),
        MIXED[::-1],
        MIXED * 2,
        MIXED * (1 + 1e-7),
        MIXED * np.nan,
        [[1, 0, 0], [1, 0]],
        [],
        [MIXED, MIXED[::-1]],
        lambda game: [[1, 0], [0, 1]],
        lambda game: iter(()),
        lambda game: 1 / 0,
    ],
)
def test_it_can_fail(wrong):
    assert grm.cross_check(BATTLE, MIXED, references=[]).ok
    report = grm.cross_check(BATTLE, wrong, references=[])
    assert not report.ok
    assert repr(report).startswith("FAILED")
    json.dumps(report.to_dict(), allow_nan=False)


def test_solvers_get_the_callers_own_game():
    nashpy_report = grm.cross_check(
        grm.to_nashpy(BATTLE), lambda g: g.vertex_enumeration(), references=[]
    )
    gambit_report = grm.cross_check(grm.to_gambit(BATTLE), pygambit.nash.lcp_solve, references=[])
    for report in (nashpy_report, gambit_report):
        assert report.ok
        assert len(report.candidates) == 3


def test_labels_stay_text():
    game = grm.Game(*PENNIES.payoffs, title="<script>\x1b[31m", players=["<b>", "<i>\n"])
    report = grm.cross_check(game, [[1, 0], [1, 0]], references=[])
    assert "<i>" not in report._repr_html_()
    assert "&lt;script&gt;" in report._repr_html_()
    assert "\x1b" not in repr(report)


def test_a_script_with_no_main_guard(write):
    script = write(
        "plain.py",
        "import grm_plugin as g\nprint(g.cross_check([[1, 0], [0, 1]]).references[0].findings)",
    )
    assert (
        run_python(f"import runpy; runpy.run_path({str(script)!r}, run_name='__main__')") == "[]\n"
    )


def test_family_survey():
    survey = grm.check_family("zero-sum", (4, 4), 6, references=["gambit.lcp"])
    assert survey.ok
    raw, solved, lcp = survey.scores
    assert (raw.solved, solved.solved, lcp.solved) == (0, 6, 6)
    assert raw.median_regret > 1e-5

    lazy = grm.check_family("uniform", (3, 3), 6, {"lazy": grm.random_profile}, references=[])
    assert (lazy.ok, lazy.scores[0].wrong) == (False, 6)


@pytest.mark.parametrize(("players", "rho"), [(2, -0.9), (3, -0.5), (3, 0.4)])
def test_covariance_games_have_their_correlation(players, rho):
    game = grm.random_game("covariance", (30,) * players, rho=rho)
    assert np.corrcoef(game.payoffs[0].ravel(), game.payoffs[-1].ravel())[0, 1] == pytest.approx(
        rho, abs=0.03
    )


@given(strategies.zero_sum_games((2, 4), (1, 3)))
def test_zero_sum_strategy(game):
    assert not np.sum(game.payoffs, axis=0).any()


@given(strategies.degenerate_games((2, 3)))
def test_degenerate_strategy_has_tied_best_responses(game):
    ties = [
        (own == own.max(axis=i, keepdims=True)).sum(axis=i).max()
        for i, own in enumerate(game.payoffs)
    ]
    assert max(ties) > 1


def test_assert_equilibrium_names_the_deviation():
    with pytest.raises(AssertionError, match="Player 2 gains 2 by switching to strategy 2"):
        grm.assert_equilibrium(PENNIES, [[1, 0], [1, 0]])
    with pytest.raises(AssertionError, match="off the simplex"):
        grm.assert_equilibrium(PENNIES, [[1, 1], [1, 1]])


def test_a_pass_reads_as_one():
    lines = str(grm.cross_check(BATTLE, references=["nashpy.lemke_howson"])).splitlines()
    assert lines[0] == "OK: the candidate is an equilibrium."
    assert not any(word in line for line in lines for word in ("approximate", "lacks", "gains"))
    assert any(line.startswith('"start" means') for line in lines)
    assert any(line.endswith("([0, 1], [0, 1]); ([0.6, 0.4], [0.4, 0.6])") for line in lines)
    assert [line for line in lines if "raw GRM" in line] == [lines[-2]]


def test_a_failure_is_not_lost_among_many_candidates():
    assert "Besides" not in str(grm.cross_check(BATTLE, [[1, 0], [0, 1]], references=[]))
    profiles = [[[1, 0], [1, 0]]] * 99 + [[[1, 0], [0, 1]]]
    report = grm.cross_check(BATTLE, profiles, references=[])
    assert str(report).startswith("FAILED: 1 of 100")
    assert "#100: Player 1 gains 2" in str(report)
    assert ("#50" in str(report), "#50" in report.to_string()) == (False, True)


def test_reports_and_surveys_as_frames():
    given = {"right": [[1, 0], [1, 0]], "wrong": [[1, 0], [0, 1]], "none": [[1], [1]]}
    frame = grm.cross_check(BATTLE, given, references=["nashpy.lemke_howson"]).to_frame()
    assert frame.set_index("candidate").ok.to_dict() == {
        "right": True,
        "wrong": False,
        "none": False,
    }
    assert frame.gain.fillna(-1).tolist() == [0, 2, -1]
    scores = grm.check_family("uniform", (2, 2), 3, references=[]).to_frame()
    assert scores.set_index("name").solved["solve"] == 3


def test_a_failed_check_fails_a_test():
    def checks(profile):
        yield grm.cross_check(BATTLE, profile, references=[])
        solver = grm.solve if profile is None else lambda _: profile
        yield grm.check_family("zero-sum", (2, 2), 3, {"it": solver}, references=[])

    for passed in checks(None):
        assert passed
        passed.assert_ok()
    for failed in checks([[1, 0], [0, 1]]):
        assert not failed
        with pytest.raises(AssertionError, match="FAILED"):
            failed.assert_ok()


@pytest.mark.parametrize("form", ["table", "tree", "network", "symmetric"])
def test_a_report_says_when_its_scale_is_not_the_range(form):
    def game_with(penalty):
        own = [0, 1, -penalty]
        if form == "tree":
            root = grm.move("Ann", "", {str(j): (each,) for j, each in enumerate(own)})
            return grm.Tree.build(["Ann"], root), [[[1, 0, 0]]]
        if form == "table":
            return grm.Game(own), [[1, 0, 0]]
        network = grm.NetworkGame({(player,): own for player in range(40)})
        game = network if form == "network" else grm.SymmetricGame(40, 3, lambda _: own)
        return game, [[1, 0, 0]] * 40

    assert "scale" not in str(grm.cross_check(*game_with(1900), references=[]))
    said = "over a scale of 2, as their payoff range of 2.1e+03 would hide"
    report = grm.cross_check(*game_with(2100), references=[])
    assert report.candidates[0].regret == 1 / 2
    assert said in str(report)
    assert said in report.to_dict()["candidates"][0]["scale_note"]
    with pytest.raises(AssertionError, match="over a scale of 2,"):
        grm.assert_equilibrium(*game_with(2100))


def test_three_players_get_the_complete_list_too():
    pure = grm.all_equilibria(NINE, pure=True)
    report = grm.cross_check(NINE, {"pure": pure}, references=["gambit.enumpure"])
    assert (len(report.complete_list), len(report.lacking["pure"])) == (9, 5)
    assert report.references[0].missed == 5


def test_any_point_stands_for_a_continuum_of_three_players_but_for_its_pure_ones():
    inside = [[0.5, 0.5], [0.5, 0.5], [0.3, 0.7]]
    report = grm.cross_check(
        PENNIES_AND_IDLER, {"one": inside, "none": [[1, 0]] * 3}, references=[]
    )
    assert (len(report.lacking["one"]), len(report.lacking["none"])) == (0, 1)
    report = grm.cross_check(HORSE, {"one": [[1, 0], [1, 0], [0.1, 0.9]]}, references=[])
    assert [max(map(min, each)) for each in report.lacking["one"]] == [0, 0]
