"""Redraw every kind of figure in Lan's "Geometrical Regret Matching".

Usage: python examples/paper_figures.py [FOLDER]

The 3x3 games are the paper's own. It does not print its larger games, so those are seeded ones
of the same sizes.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import grm_plugin as grm
from grm_plugin import plot

RATE = 1e-5
STARTS = {
    "3X3-1eq1sp": ([0.2851, 0.4734, 0.2415], [0.746, 0.1667, 0.0873]),
    "3X3-1eq2sp": ([0.5808, 0.2574, 0.1618], [0.027, 0.3649, 0.6081]),
    "3X3-2eq2sp": ([0.1076, 0.4191, 0.4733], [0.2, 0.4176, 0.3824]),
    "3X3-1eq3sp": ([0.3619, 0.3905, 0.2476], [0.76, 0.04, 0.2]),
}


def panels(rows, columns, **options):
    figure = Figure(figsize=(5.2 * columns, 4.8 * rows), layout="constrained")
    return figure, np.ravel(figure.subplots(rows, columns, subplot_kw=options))


def one_step():
    """The step that the tutorial works by hand."""
    game, profile = grm.Game([[3, 0], [0, 2]], [[2, 0], [0, 3]]), ([0.5, 0.5], [0.5, 0.5])
    vectors = {
        "strategy s": profile[0],
        "s'": grm.step(game, profile, rate=2)[0],
        "regret R": grm.regret_vectors(game, profile)[0],
    }
    figure, (ax,) = panels(1, 1, aspect="equal", xlim=(-0.05, 1.1), ylim=(-0.08, 1.1))
    ax.plot([0, 1], [1, 0], ":", color="0.4")
    ax.annotate("all mixed strategies", (0.1, 0.92), color="0.4")
    pushed = vectors["strategy s"] + 2 * vectors["regret R"]
    ax.plot(*np.transpose([profile[0], pushed, (0, 0)]), "--", color="0.6", linewidth=1)
    ax.annotate("s + rR", pushed, (-14, 5), textcoords="offset points", color="0.4")
    for (name, tip), colour in zip(vectors.items(), ("#0072B2", "#009E73", "#D55E00"), strict=True):
        ax.annotate("", tip, (0, 0), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2})
        ax.annotate(name, tip, (4, 5), textcoords="offset points")
    ax.set(title="A step turns s toward R", xlabel="opera", ylabel="match")
    return figure


def four_games(draw):
    figure, axes = panels(2, 2)
    for ax, (name, start) in zip(axes, STARTS.items(), strict=True):
        run = grm.iterate(grm.example(name), start, RATE, record=True)
        draw(run, ax).set_title(f"{name}: {grm.diagnose(run).verdict}")
    return figure


def many_starts():
    figure, axes = panels(1, 3)
    for ax, name in zip(axes, list(STARTS)[1:], strict=True):
        game = grm.example(name)
        found = grm.equilibria(game)
        starts = [grm.random_profile(game, seed) for seed in range(10)]
        if name == "3X3-1eq3sp":
            centre = np.array(found[0].profile)
            starts[:5] = [0.98 * centre + 0.02 * np.array(start) for start in starts[:5]]
        runs = [grm.iterate(game, start, RATE, 300_000, record=True) for start in starts]
        verdicts = sorted(grm.stability(game, each, rate=RATE).verdict for each in found)
        plot.paths(runs, ax, equilibria=found).set_title(f"{name}: {', '.join(verdicts)}")
    return figure


def first_run(shape, verdict):
    """Return the first run on seeded uniform games that gets this verdict."""
    for seed in range(100):
        game = grm.random_game("uniform", shape, seed)
        run = grm.iterate(game, grm.random_profile(game), 0.1, 200_000, record=True, stride=5)
        if grm.diagnose(run).verdict == verdict:
            return run
    raise LookupError(f"no {verdict} run among 100 games of {shape}")


def large_games():
    figure, axes = panels(1, 2, projection="3d")
    for ax, verdict in zip(axes, ("converging", "cycling"), strict=True):
        plot.pca(first_run((60, 40), verdict), ax).set_title(f"60x40: {verdict}")
    return figure


def many_players():
    figure, (left, right) = panels(1, 2)
    six = first_run((3,) * 6, "converging")
    limit = grm.solve(six.game, start=six.best)
    plot.paths(six, left, equilibria=limit).set_title("Six players, three strategies each")
    five = first_run((2, 3, 4, 5, 6), "converging")
    plot.regret_sums(five, right).set_title("Five players, two to six strategies")
    return figure


def sweeps():
    game, start = grm.example("3X3-1eq3sp"), STARTS["3X3-1eq3sp"]
    figure, (left, right) = panels(1, 2)
    rates = grm.sweep_rates(game, np.geomspace(1e-7, 1e-2, 21), start=start)
    plot.sweep(rates, left).set_title("3X3-1eq3sp by rate")
    scales = grm.sweep_scales(game, rate=RATE, start=start)
    plot.sweep(scales, right).set_title("3X3-1eq3sp by payoff scale")
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "figures")
    folder.mkdir(parents=True, exist_ok=True)
    figures = {
        "one-step": one_step(),
        "paths": four_games(plot.paths),
        "regret-sums": four_games(plot.regret_sums),
        "step-sizes": four_games(plot.step_sizes),
        "many-starts": many_starts(),
        "60x40": large_games(),
        "many-players": many_players(),
        "sweeps": sweeps(),
    }
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=90)
        print(folder / f"{name}.png")
