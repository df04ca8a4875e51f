"""What surrounds a solve: files and threads."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from measuring import Case, best_time, peak_growth
from reporting import aim, duration, megabytes, table

import grm_plugin as grm
from grm_adapters.support.parallel import core_count

SEED = 5000


def threads():
    rows = []
    for case in Case("zero-sum", (100, 100)), Case("uniform", (5,) * 5):
        games = [case.game(SEED + k) for k in range(500)]
        alone = best_time(partial(_solve_in_turn, games))
        together = best_time(partial(grm.solve_many, games, progress=False))
        rows.append(_scaling(f"`solve_many`, {case}", alone, together))
    game = grm.random_game("uniform", (6,) * 5, SEED)
    search = partial(grm.equilibria, game, 2000, progress=False)
    survey = partial(grm.check_family, "uniform", (4,) * 4, 40, references=[], progress=False)
    with ThreadPoolExecutor(1) as single:
        for name, work in (
            ("`equilibria`, uniform 5 players x 6", search),
            ("`check_family`, uniform 4 players x 4", survey),
        ):
            rows.append(_scaling(name, best_time(partial(work, executor=single)), best_time(work)))
    return table(["work", f"speed-up on {core_count()} cores"], rows)


def _solve_in_turn(games):
    return [grm.solve(game) for game in games]


def _scaling(work, alone, together):
    aim(f"{work}, speed-up on all cores", alone / together, 1.7)
    return [work, f"{alone / together:.1f}x"]


def reading():
    rows, targets = [], {".nfg, outcome form": 1, ".nfg, payoff form": 1, "pygambit table": 0.5}
    with tempfile.TemporaryDirectory() as folder:
        for name, read in _readers(Path(folder), 300).items():
            rows.append([name, duration(seconds := best_time(read)), megabytes(peak_growth(read))])
            if name in targets:
                aim(f"reading {name}, seconds", seconds, most=targets[name])
    return table(["source", "time", "memory"], rows + _typed_tables())


def _typed_tables():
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
    aim("reading pairs, time over one matrix's", times[1] / times[0], most=3)
    aim("refusing a large CSV, seconds", refusal, most=2)
    names = "950x950, one matrix", "950x950, pairs", "7200x7200, refused as too large"
    return [[f"CSV, {a}", duration(b), "-"] for a, b in zip(names, [*times, refusal], strict=True)]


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
