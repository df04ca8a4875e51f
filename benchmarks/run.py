"""Run the benchmarks and print their tables and targets. Linux only; all take 90 minutes."""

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
    import correlating
    import dominating
    import enumerating
    import following
    import iterating
    import large_networks
    import learning
    import many_players
    import modelled
    import overheads
    import reporting
    import small
    import solving
    import starting
    import tree_games
    import tree_outcomes

    parser = argparse.ArgumentParser(description=__doc__)
    sections = {
        "two-players": solving.two_players,
        "sizes": lambda: solving.size_plot(folder / "time-against-size.png"),
        "small": small.small_games,
        "more-players": solving.more_players,
        "many-players": many_players.many_players,
        "networks": large_networks.large_networks,
        "handling": large_networks.handling,
        "modelled": modelled.modelled_games,
        "forbidden": modelled.forbidden_cells,
        "enumeration": enumerating.enumeration,
        "enumeration-many": enumerating.more_players,
        "indices": enumerating.indices,
        "selections": modelled.selections,
        "trees": tree_games.trees,
        "sequential": tree_games.sequential,
        "outcomes": tree_outcomes.outcomes,
        "correlated": correlating.correlated,
        "dominance": dominating.dominance,
        "following": following.following,
        "first": starting.first_answers,
        "iteration": iterating.iteration,
        "memory": solving.memory,
        "learning": learning.learning_rules,
        "threads": overheads.threads,
        "reading": overheads.reading,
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
    print("Targets missed:", *reporting.MISSED or ["none"], sep="\n  ")


if __name__ == "__main__":
    main()
