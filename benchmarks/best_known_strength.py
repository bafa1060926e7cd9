"""Measures how often a short run of `auto` beats the library's best known value.

    python benchmarks/best_known_strength.py --sample 120 --seed 1 -o out

The sample is drawn from the open instances that have a best known value, outside MMLIB+. Use a new
seed for each measurement, and do not merge its schedules before you have recorded the result.
"""

import argparse
import random

import benchkit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=120)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--seconds", type=float, default=2, help="CPU time for each instance")
    parser.add_argument("-o", "--output", help="a run folder to keep")
    options = parser.parse_args()

    listed = benchkit.list_instances("*", status="open")
    is_wanted = listed["upper_bound"].notna() & (listed["set"] != "mmlib/mmlibplus")
    sample = random.Random(options.seed).sample(list(listed["id"][is_wanted]), options.sample)
    runs = benchkit.run(
        sample, "auto", options.output, cpu_limit=options.seconds, seeds=[options.seed], jobs=1
    )
    runs["gain"] = (100 * (1 - runs["objective"] / runs["best_known"])).clip(lower=0).fillna(0)
    for is_provisional, own in runs.groupby("best_known_provisional"):
        kind = "provisional values" if is_provisional else "other values"
        print(f"{kind}: {(own['gain'] > 0).sum()} of {len(own)} beaten")
    beaten = runs[runs["gain"] > 0]
    print(f"all: {len(beaten)} of {len(runs)} beaten; mean gain {runs['gain'].mean():.2f}%")
    print(beaten.groupby("set")["gain"].agg(["count", "mean"]).round(2).to_string())


if __name__ == "__main__":
    main()
