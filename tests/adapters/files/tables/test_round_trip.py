"""Any small game, in any layout and with any decoration, reads back as itself or is refused."""

import random
import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from writing import CAPTIONS, FOOTNOTES, written_game

import grm_plugin as grm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def reads_back(seed, folder):
    text, payoffs = written_game(random.Random(seed))
    (path := folder / "written.txt").write_bytes(text.encode())
    try:
        game = grm.load(path)
    except ValueError:
        return False
    assert [own.tolist() for own in game.exact_payoffs] == payoffs.tolist(), text
    return True


@settings(max_examples=max(1500, settings().max_examples))
@given(seed=st.integers(0, 2**32))
def test_a_written_game_is_never_read_as_another(seed, tmp_path_factory):
    reads_back(seed, tmp_path_factory.getbasetemp())


NUMBERS = ["10", "-1", "1/2", "0.5", "1e3"]
OPERATORS = ["-", "+", "*", "/ 2", "\xd7 10", "1.0e+03 *", "^T", "+ 5", "A = -", "2a", "⋮", "..."]


def with_intruder(choose, text, intruder):
    """Put it on a line of its own, in a caption or a note, or against a LaTeX matrix."""
    text = text.replace("{tabular}{ccc}", "{matrix}").replace("{tabular}", "{matrix}")
    parts = re.findall(r"(?s:\\begin.*?\\end\{matrix\})|.+|(?<=\n)(?=\n)", text.replace("\r", ""))
    part, place = parts[at := choose(range(len(parts)))], choose([0, 1])
    if any(part.startswith(own) for own in [*CAPTIONS, *(note[0] for note in FOOTNOTES)]):
        parts[at] = f"{part}; all {intruder} more" if place else f"{intruder}\n{part}"
    else:
        parts[at] = ("" if "\\begin" in part else "\n").join([part, intruder][:: 1 - 2 * place])
    return "\n".join(parts)


@settings(max_examples=max(1500, settings().max_examples))
@given(seed=st.integers(0, 2**32), intruder=st.sampled_from(NUMBERS + OPERATORS))
def test_no_number_sign_or_operator_is_dropped_in_silence(seed, intruder, tmp_path_factory):
    text, payoffs = written_game(source := random.Random(seed))
    text = with_intruder(source.choice, text, intruder)
    (path := tmp_path_factory.getbasetemp() / "intruded.txt").write_bytes(text.encode())
    with warnings.catch_warnings(action="error"):
        try:
            game = grm.load(path)
        except (ValueError, UserWarning):
            return
    assert [own.tolist() for own in game.exact_payoffs] == payoffs.tolist(), text
    # Between words, these are punctuation. Anything else can only have become a label.
    is_punctuation = re.search(r"all (-|\*|A = -) more", text)
    assert is_punctuation or intruder.split()[-1] in " ".join(game.strategies[1]), text


def test_few_are_refused(tmp_path):
    assert sum(reads_back(seed, tmp_path) for seed in range(500)) > 450


@settings(max_examples=max(1500, settings().max_examples))
@given(seed=st.integers(0, 2**32))
def test_a_damaged_table_gives_a_game_or_a_value_error(seed, tmp_path_factory):
    damage = random.Random(seed)
    text = written_game(damage)[0]
    for _ in range(damage.randint(1, 4)):
        at = damage.randrange(len(text) + 1)
        added = damage.choice(["", "\n", "\n\n", ",", "  ", "|", "x", "-", "(", '"', "1", "Total"])
        text = text[:at] + added + text[at + damage.choice([0, 1, 5, 40]) :]
    (path := tmp_path_factory.getbasetemp() / "damaged.txt").write_bytes(text.encode())
    options = damage.choice([{}, {}, {"labels": "both"}, {"blocks": 2}, {"cells": "B2:D4"}])
    try:
        assert grm.load(path, **options).payoffs
    except ValueError as error:
        # Not one of NumPy's own.
        assert any(remedy in str(error) for remedy in ("line ", "; "))  # noqa: PT017


@given(data=st.data())
def test_a_saved_csv_keeps_labels_that_look_like_anything_else(data, tmp_path_factory):
    odd = ["Total", "id", "Row", "u2", "1", "$10", "(1, 2)", "a|b|c", "3;4;5", "---", "x", "1 2 3"]
    label = st.sampled_from([*odd, "(1", "2)", "│", "Table 1: a", "p\tq", "a\nb", "**b**"])
    shape = data.draw(st.lists(st.integers(1, 3), min_size=1, max_size=3))
    players, *strategies = (
        data.draw(st.lists(label, min_size=size, max_size=size)) for size in (len(shape), *shape)
    )
    payoffs = grm.random_game("uniform", shape).payoffs
    game = grm.Game(*payoffs, players=players, strategies=strategies)
    grm.save(game, path := tmp_path_factory.getbasetemp() / "saved.csv")
    assert grm.load(path) == game
