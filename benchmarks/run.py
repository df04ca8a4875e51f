"""Run the benchmarks and print their tables. Linux only; all of them take over an hour."""

import argparse
import os
import re
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def main():
    # Must be set before NumPy loads, so that every solver gets one thread.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    # One-off compiling is timed apart, in `first_answers`.
    os.environ["GRM_COMPILE"] = "always"
    import auditing
    import enumerating
    import iterating
    import learning
    import many_players
    import modelled
    import overheads
    import starting
    import tree_games

    import solving

    parser = argparse.ArgumentParser(description=__doc__)
    sections = {
        "iteration": iterating.iteration,
        "first": starting.first_answers,
        "latency": overheads.latency,
        "races": solving.races,
        "sizes": lambda: solving.size_plot(folder / "time-against-size.png"),
        "large": solving.large_games,
        "many-players": many_players.many_players,
        "polymatrix": many_players.against_quantecon,
        "modelled": modelled.modelled_games,
        "forbidden": modelled.forbidden_cells,
        "zero-sum": modelled.zero_sum_games,
        "enumeration": enumerating.enumeration,
        "trees": tree_games.trees,
        "sequential": tree_games.sequential,
        "perfect": modelled.perfect_equilibria,
        "ablation": solving.ablation,
        "learning": learning.learning_rules,
        "threads": overheads.threads,
        "reading": overheads.reading,
        "typed": overheads.typed_tables,
        "audits": auditing.peers,
    }
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    parser.add_argument("--write", action="store_true", help="put the results in the manual")
    args = parser.parse_args()
    folder = DOCS if args.write else Path.cwd()
    for name in args.only:
        result = sections[name]()
        print(f"{name}\n\n{result}\n", flush=True)
        for page in DOCS.glob("*.md") if args.write else ():
            marked = rf"(?s)<!-- {name} -->.*?<!-- end -->"
            page.write_text(
                re.sub(marked, f"<!-- {name} -->\n{result}\n<!-- end -->", page.read_text())
            )


if __name__ == "__main__":
    main()
