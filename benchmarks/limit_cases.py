"""Usage: limit_cases.py FOLDER

Writes problems at the limits that the docs state, each as NAME.yaml and NAME.csv, and prints a line for each:
its name, a tab, and what it is. `scripts/benchmark.sh limits` times `sober-run suggest` on them.
"""

import csv
import json
import math
import random
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

RESULTS = 500
PLATE = 96


def write_table(file: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with file.open("w", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])


def names(count: int) -> list[str]:
    return [f"x{i}" for i in range(count)]


def continuous(count: int) -> list[dict[str, Any]]:
    return [{"name": name, "type": "continuous", "low": 0, "high": 1} for name in names(count)]


def draws(count: int, variables: int, top: float = 1) -> list[list[float]]:
    return [[round(random.uniform(0, top), 6) for _ in range(variables)] for _ in range(count)]


def value(point: Sequence[float]) -> float:
    return sum(((x - 0.3) ** 2 + 0.05 * math.sin(9 * x)) / (1 + i / 4) for i, x in enumerate(point))


def measured(points: list[list[float]]) -> list[list[float]]:
    return [[*point, value(point)] for point in points]


def linear_rule(terms: int) -> str:
    """On 200 variables. It holds where none is above a quarter, so most draws break many such rules."""
    weights = {name: random.randint(1, 9) for name in random.sample(names(200), terms)}
    return " + ".join(f"{weight} * {name}" for name, weight in weights.items()) + f" <= {sum(weights.values()) / 4}"


def main(folder: Path) -> None:
    def case(name: str, title: str, problem: dict[str, Any], columns: list[str], rows: Any, **keys: Any) -> None:
        config = {"problem": {"name": "custom", "goal": "minimize", **problem}, "batch_size": PLATE, **keys}
        (folder / f"{name}.yaml").write_text(json.dumps(config))
        write_table(folder / f"{name}.csv", [*columns, "value"], rows)
        print(f"{name}\t{title}")

    random.seed(0)
    six = {"variables": continuous(6)}
    results = measured(draws(RESULTS, 6))
    for size in (10_000, 100_000):
        case(f"batch_{size}", f"A batch of {size:,}, 6 variables", six, names(6), results, batch_size=size)

    candidates = draws(200_000, 6)
    write_table(folder / "candidates.csv", names(6), candidates)
    pool = {"name": "pool", "file": "candidates.csv", "features": names(6)}
    case("pool", "A batch of 10,000 from a pool of 200,000 rows of 6 features", pool, names(6),
         measured(candidates[:RESULTS]), batch_size=10_000)

    case("lfi", "`sober-lfi` with 100,000 results", six, names(6), measured(draws(100_000, 6)),
         algorithms=["sober-lfi"])
    case("variables", "1,000 continuous variables", {"variables": continuous(1000)}, names(1000),
         measured(draws(RESULTS, 1000)))

    integers = [{**variable, "type": "integer", "high": 100} for variable in continuous(1000)]
    counts = [[*(round(100 * x) for x in point), value(point)] for point in draws(RESULTS, 1000)]
    case("integers", "1,000 integer variables", {"variables": integers}, names(1000), counts)

    for terms in (5, 200):
        ruled = {"variables": continuous(200), "constraints": [linear_rule(terms) for _ in range(200)]}
        case(f"constraints_{terms}", f"200 linear constraints of {terms} terms, on 200 variables", ruled, names(200),
             measured(draws(RESULTS, 200, 0.25)))

    levels = {f"L{i}": random.random() for i in range(10_000)}
    category = {"name": "kind", "type": "categorical", "values": list(levels)}
    rows = [[*point, kind, value(point) + levels[kind]]
            for point, kind in zip(draws(RESULTS, 2), random.choices(list(levels), k=RESULTS))]
    case("levels", "A category of 10,000 levels, and 2 numbers", {"variables": [*continuous(2), category]},
         [*names(2), "kind"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
