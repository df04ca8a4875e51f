"""The laws that a solver must keep. Each says when it can be checked, and how it is broken."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from grm_adapters import Game, Profile
from grm_adapters.forms.showing.brief import brief
from grm_validation.measurement import simplex_slack
from grm_validation.metrics import SAME_DISTANCE

from . import script_parts as parts
from .cases import Case, times_among
from .claims import exact_table, game_within, is_moderate

# For the two players. The first pair that keeps the game within the claims is used.
_FACTORS = ((1000, 3), (3, 3))


class Breach(NamedTuple):
    detail: str
    # The part of a script that shows it, and what that takes beside the solver and the game.
    check: Callable[..., None]
    arguments: dict[str, Any] = {}  # noqa: RUF012


class Law(NamedTuple):
    name: str
    applies: Callable[[Case], bool]
    # Yields the ways in which a case breaks the law.
    breaches: Callable[[Case], Iterator[Breach]]

    def breach(self, case: Case) -> Breach | None:
        return next(self.breaches(case), None) if self.applies(case) else None


def _too_slow(case: Case) -> Iterator[Breach]:
    if case.outcome.timed_out:
        seconds = case.setting.trials.seconds
        yield Breach(f"no end within {seconds:g} s", parts.check_ends, {"seconds": seconds})


def _errors(case: Case) -> Iterator[Breach]:
    if case.outcome.error:
        yield Breach(case.outcome.error, parts.check_finds)


def _nothing(case: Case) -> Iterator[Breach]:
    if not case.outcome.profiles and not case.outcome.unreadable:
        yield Breach("it returned no profile, yet every game has an equilibrium", parts.check_finds)


def _malformed(case: Case) -> Iterator[Breach]:
    slack = simplex_slack(case.setting.tol)
    breach = partial(Breach, check=parts.check_form, arguments={"slack": slack})
    if case.outcome.unreadable:
        yield breach(f"its answer cannot be read ({case.outcome.unreadable})")
    for each in case.outcome.profiles or ():
        try:
            case.read(each, slack)
        except (TypeError, ValueError, ArithmeticError) as error:
            yield breach(str(error).partition(";")[0])


def _non_equilibria(case: Case) -> Iterator[Breach]:
    for each in case.measured:
        if each.regret > case.setting.tol:
            player, gain = each._deviator
            most_gain = float(f"{gain / float(each.regret) * case.setting.tol:.12g}")
            yield Breach(
                f"it returned {brief(each.profile)}, with {each.fault}",
                parts.check_gain,
                {"player": player, "most_gain": most_gain},
            )


def _changes(case: Case) -> Iterator[Breach]:
    if case.outcome.changed_input:
        yield Breach("it changed the game that it was given", parts.check_unchanged)


def _certain(case: Case) -> list[Any]:
    """Return the equilibria that no list may lack. A pure one is always extreme."""
    return case.binding_list or case.pure_equilibria


def _misses(case: Case) -> Iterator[Breach]:
    within = case.setting.within
    for each in _certain(case):
        if not times_among(each, case.profiles, within):
            most = times_among(each, _certain(case), 2 * within)
            arguments = {"profile": each, "within": within, "times": (1, most)}
            yield Breach(f"it missed {brief(each)}", parts.check_listed, arguments)


def _repeats(case: Case) -> Iterator[Breach]:
    """Huge payoffs can put two equilibria side by side, which only the complete list reveals."""
    within = max(SAME_DISTANCE, case.setting.tol) if case.binding_list else SAME_DISTANCE
    for each in case.profiles:
        most = max(1, times_among(each, _certain(case), 2 * case.setting.within))
        if (count := times_among(each, case.profiles, within)) > most:
            arguments = {"profile": each, "within": within, "times": (0, most)}
            yield Breach(f"it listed {brief(each)} {count} times", parts.check_listed, arguments)


class _Twin(NamedTuple):
    """The same game, written another way."""

    change: str
    game: Game | None
    # Takes a profile of either game to the other.
    across: Callable[[Profile], Profile] = lambda profile: profile


def _relabelled(case: Case) -> Iterator[_Twin]:
    table, claims = exact_table(case.game), case.setting.claims
    yield _Twin(
        "the strategies are in reverse order",
        game_within(table[:, ::-1, ::-1], claims),
        lambda profile: tuple(own[::-1] for own in profile),
    )
    swapped = game_within(table[::-1].transpose(0, 2, 1), claims)
    yield _Twin("the players swap places", swapped, lambda profile: profile[::-1])


def _rescaled(case: Case) -> Iterator[_Twin]:
    for first, second in _FACTORS:
        table = exact_table(case.game) * np.reshape([first, second], (2, 1, 1)).astype(object)
        game = game_within(table, case.setting.claims)
        if game and np.array_equal(exact_table(game), table):
            yield _Twin(f"the players' payoffs are multiplied by {first} and {second}", game)
            return


def _differences(twins: Callable[[Case], Iterator[_Twin]], case: Case) -> Iterator[Breach]:
    within = case.setting.within

    def is_free_choice(profile: Profile) -> bool:
        """Inside a continuum, a solver may pick other points each time."""
        is_extreme = times_among(profile, _certain(case), within)
        return not is_extreme and case.judge.measure(profile).regret <= case.setting.tol

    for change, game, across in twins(case):
        # A call that does not return breaks a law of its own.
        if game is None or (outcome := case.setting.trials.outcome(game)).profiles is None:
            continue
        theirs = list(map(across, Case(game, outcome, case.setting).profiles))
        ours = case.profiles
        for listed, other, fate in (ours, theirs, "leaves"), (theirs, ours, "joins"):
            for each in listed:
                if not times_among(each, other, within) and not is_free_choice(each):
                    twin = {"payoffs": game, "profile": across(each)}
                    yield Breach(
                        f"{brief(each)} {fate} the list when {change}",
                        parts.check_follows,
                        {"profile": each, "twin": twin, "within": within},
                    )


def _returned(case: Case) -> bool:
    return case.outcome.profiles is not None


def _has_twins(twins: Callable[[Case], Iterator[_Twin]], case: Case) -> bool:
    """Only the complete list tells an extreme equilibrium from a free choice."""
    is_known = _returned(case) and len(case.game.shape) == 2 and case.binding_list
    return bool(is_known) and any(twin.game for twin in twins(case))


def _twin_law(name: str, twins: Callable[[Case], Iterator[_Twin]]) -> Law:
    return Law(name, partial(_has_twins, twins), partial(_differences, twins))


ENDS = Law("ends in time", lambda _: True, _too_slow)
RAISES_NOTHING = Law("raises nothing", lambda case: not case.outcome.timed_out, _errors)
_FOR_ANY_SOLVER = (
    ENDS,
    RAISES_NOTHING,
    Law("finds something", _returned, _nothing),
    Law("returns profiles", lambda c: bool(c.outcome.profiles or c.outcome.unreadable), _malformed),
    Law("returns equilibria", lambda case: bool(case.measured), _non_equilibria),
    Law("leaves its input unchanged", lambda c: c.outcome.changed_input is not None, _changes),
)
MISSES_NONE = Law("misses none", lambda case: _returned(case) and bool(_certain(case)), _misses)
_FOR_LISTS = (
    MISSES_NONE,
    Law(
        "repeats none",
        lambda case: bool(case.profiles and (case.binding_list or is_moderate(case.game))),
        _repeats,
    ),
    _twin_law("follows a relabelling", _relabelled),
    _twin_law("follows a rescaling", _rescaled),
)
LAWS = {"one": _FOR_ANY_SOLVER, "all": _FOR_ANY_SOLVER + _FOR_LISTS}
