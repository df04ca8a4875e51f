"""What surrounds a solve: the call itself, files and threads."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from measuring import Case, best_time, duration, megabytes, peak_growth, table, verdict
from quantecon.game_theory import lemke_howson

import grm_plugin as grm
from grm_adapters.support.parallel import core_count

SEED = 5000


def _under(work, seconds, target):
    return [work, duration(seconds), f"under {duration(target)} {verdict(seconds < target)}"]


def _per_call(function, games):
    return best_time(lambda: [function(game) for game in games]) / len(games)


def latency():
    rows = []
    for size in (3, 10):
        games = [grm.random_game("uniform", (size, size), SEED + k) for k in range(2000)]
        arrays = [[own.copy() for own in game.payoffs] for game in games]
        rows.append(_under(f"`solve`, {size}x{size} `Game`", _per_call(grm.solve, games), 1e-4))
        rows.append(_under("the same from two arrays", _per_call(grm.solve, arrays), 1e-4))
        peer = _per_call(lemke_howson, list(map(grm.to_quantecon, games)))
        rows.append(["QuantEcon `lemke_howson`, unchecked", duration(peer), ""])
    return table(["work", "time", "target"], rows)


def threads():
    rows = []
    for case in Case("zero-sum", (100, 100)), Case("uniform", (5,) * 5):
        games = [case.game(SEED + k) for k in range(500)]
        alone = best_time(partial(_solve_in_turn, games))
        together = best_time(partial(grm.solve_many, games, progress=False))
        rows.append(
            _scaling(f"`solve_many`, {case}, {duration(alone / len(games))} each", alone, together)
        )
    game = grm.random_game("uniform", (6,) * 5, SEED)
    search = partial(grm.equilibria, game, 2000, progress=False)
    survey = partial(grm.check_family, "uniform", (4,) * 4, 40, references=[], progress=False)
    with ThreadPoolExecutor(1) as single:
        for name, work in (
            ("`equilibria`, uniform 5 players x 6", search),
            ("`check_family`, uniform 4 players x 4", survey),
        ):
            rows.append(_scaling(name, best_time(partial(work, executor=single)), best_time(work)))
    return table(["work", f"speed-up on {core_count()} cores", "target"], rows)


def _solve_in_turn(games):
    return [grm.solve(game) for game in games]


def _scaling(work, alone, together):
    return [work, f"{alone / together:.2f}x", f"1.7x {verdict(alone / together >= 1.7)}"]


def reading():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_readers(Path(folder), size) for size in (300, 950))
        for name, target in (
            (".nfg, outcome form", 1),
            (".nfg, payoff form", 1),
            ("CSV", None),
            ("JSON", None),
            ("pygambit table", 0.5),
        ):
            times = [best_time(readers[name]) for readers in (small, large)]
            peaks = [megabytes(peak_growth(readers[name])) for readers in (small, large)]
            goal = _under(name, times[0], target)[-1] if target else ""
            rows.append([name, duration(times[0]), peaks[0], duration(times[1]), peaks[1], goal])
    return table(["source", "300x300", "memory", "950x950", "memory", "target"], rows)


def typed_tables():
    first, second = np.random.default_rng(SEED).random((2, 950, 950)).round(6).tolist()
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for cell in ("{}", "({}, {})"):
            rows = (",".join(map(cell.format, *own)) for own in zip(first, second, strict=True))
            path.write_text("\n".join(rows))
            times.append(best_time(partial(grm.load, path)))
        with path.open("w") as file:
            file.writelines(["0.123456," * 7199 + "1\n"] * 7200)
        refusal = best_time(partial(_refused, path))
    plain, ratio = times[0], times[1] / times[0]
    rows = [
        ["950x950, one matrix", duration(plain), ""],
        ["950x950, pairs", duration(times[1]), f"{ratio:.1f}x that; 3x {verdict(ratio <= 3)}"],
        ["7200x7200, refused as too large", duration(refusal), f"2 s {verdict(refusal <= 2)}"],
    ]
    return table(["CSV", "time", "target"], rows)


def _refused(path):
    try:
        grm.load(path)
    except grm.GameTooLargeError:
        return
    raise AssertionError("the table was not refused")


def _readers(folder, size):
    game = grm.Game(*np.random.default_rng(SEED).random((2, size, size)).round(6))
    peer = grm.to_gambit(game)
    paths = {
        name: folder / f"{size}{suffix}"
        for name, suffix in (
            (".nfg, outcome form", "-outcomes.nfg"),
            (".nfg, payoff form", ".nfg"),
            ("CSV", ".csv"),
            ("JSON", ".json"),
        )
    }
    outcomes, payoffs, csv, json = paths.values()
    peer.to_nfg(outcomes)
    grm.save(game, payoffs)
    grm.save(game, json)
    with csv.open("w") as file:
        for own in game.payoffs:
            np.savetxt(file, own, "%.6f", ",")
            file.write("\n")
    readers = {name: partial(grm.load, path) for name, path in paths.items()}
    return readers | {"pygambit table": partial(grm.as_game, peer)}
