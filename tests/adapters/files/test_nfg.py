import io
import re
from decimal import Decimal

import numpy as np
import pygambit
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grm_plugin as grm
from grm_adapters.files.nfg import read_nfg, write_nfg
from grm_validation import strategies

PAYOFF_FORM = 'NFG 1 D "t" { "A" "B" } { 2 3 }\n\n1 2 3 4 5 6\n7 8 9 -1/3 1e2 .5\n'
OUTCOME_FORM = """NFG 1 R "a \\"b\\" }" { "" "" }
{ { "x" "x" } { "l" } } "about"
{
{ "1 { 2" 1.50, -2 }
{ "" 3 4 }
}
2 0
"""
NUMBERS = (
    st.integers()
    | st.fractions(-1000, 1000, max_denominator=10**6)
    | st.builds(lambda m, e: Decimal(m).scaleb(e), st.integers(-9999, 9999), st.integers(-20, 0))
)
LABELS = st.text('ab"{}, 1', min_size=1, max_size=6).map(lambda text: " ".join(text.split()))


def assert_same_as_gambit(text):
    ours, peer = read_nfg(text), pygambit.read_nfg(io.StringIO(text))
    assert (ours.title, ours.description) == (peer.title, peer.description)
    assert ours.players == tuple(player.label for player in peer.players)
    assert ours.strategies == tuple(tuple(s.label for s in p.strategies) for p in peer.players)
    for cell in np.ndindex(ours.shape):
        expected = [0 if peer[cell] is None else peer[cell][player] for player in peer.players]
        assert [own[cell] for own in ours.exact_payoffs] == expected


@pytest.mark.parametrize("text", [PAYOFF_FORM, OUTCOME_FORM])
def test_both_forms(text):
    assert_same_as_gambit(text)


@given(st.data(), st.lists(st.integers(1, 3), min_size=1, max_size=3))
def test_whatever_gambit_writes(data, shape):
    peer = pygambit.Game.new_table(shape, title=data.draw(LABELS))
    for number, member in enumerate([*peer.players, *peer.strategies]):
        member.label = f"{data.draw(LABELS)}#{number}"
    for cell in np.ndindex(*shape):
        for player in peer.players:
            peer[cell][player] = data.draw(NUMBERS)
        if data.draw(st.integers(0, 4)) == 4:
            peer.delete_outcome(peer[cell])
    assert_same_as_gambit(peer.to_nfg())


@given(strategies.games((1, 3), (1, 3), NUMBERS))
def test_gambit_reads_what_we_write(game):
    assert_same_as_gambit(write_nfg(game))


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from([PAYOFF_FORM, OUTCOME_FORM])).encode())
    pieces = st.binary(max_size=3) | st.sampled_from(
        [b'"', b"{", b"}", b"9" * 5000, b"e999", b"e99999999", b"/0", b"\\", b"-", b" 0 "]
    )
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 3))] = draw(pieces)
    return bytes(data)


@settings(max_examples=max(1500, settings().max_examples))
@pytest.mark.filterwarnings("ignore:.*Not UTF-8")
@given(data=damaged() | st.binary())
def test_any_bytes_give_a_game_or_a_line_number(data, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "fuzz.nfg"
    path.write_bytes(data)
    try:
        outcome = f"line 0: {grm.load(path).exact_payoffs[0].shape}"
    except ValueError as error:
        outcome = str(error)
    assert re.search(r"line \d+", outcome)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAYOFF_FORM.replace("9", "x"), "line 4: expected payoff 9 of 12, found 'x'"),
        (PAYOFF_FORM + "1", "line 5: expected the end of the file"),
        (PAYOFF_FORM.replace("/3", "/0"), "line 4: expected payoff 10"),
        (OUTCOME_FORM.replace("3 4", "3"), "line 5: expected payoff 2 of 2"),
        (OUTCOME_FORM.replace("2 0", "2\n3"), "line 8: expected an outcome number from 0 to 2"),
    ],
)
def test_errors_point_at_the_fault(text, message):
    with pytest.raises(ValueError, match=message):
        read_nfg(text)
