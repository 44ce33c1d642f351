"""Floorplans generated families, beside the hybrid annealer of Ma, Wong and Chao.

--planted names a Python file whose function `family(products, blocks, seed)` replaces `planted`.
"""

import argparse
import json
import random
import runpy
import statistics
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from harness import build, print_table, run

# The paper's numbers of products and blocks.
SIZES = [(6, 32), (8, 75), (10, 90), (12, 140), (15, 150), (20, 190)]
# The hybrid gets this much more time, since part of its run is the search for each product alone.
ALLOWANCE = 1.25

# The size of each block, and the demand of each product.
Family = tuple[dict[str, tuple[int, int]], list[dict[str, int]]]


@dataclass
class Result:
    ratio: float
    dead: float
    seconds: float
    megabytes: float


def is_stocky(size: tuple[int, int]) -> bool:
    return max(size) <= 3 * min(size)


def planted(products: int, blocks: int, seed: int) -> Family:
    """A table whose cells are small arrays. Each product is a window of it, so no dead space is needed."""
    dice = random.Random(f"planted {products} {blocks} {seed}")

    def window(length: int) -> range:
        kept = dice.randint((length + 1) // 2, length)
        first = dice.randint(0, length - kept)
        return range(first, first + kept)

    while True:
        heights, widths = ([6 * dice.randint(100, 400) for _ in range(dice.randint(3, 4))] for _ in range(2))
        columns = [kind for kind in range(len(widths)) for _ in range(dice.randint(1, 1 + blocks // 30))]
        cells = product(range(len(widths)), range(len(heights)))
        arrays = {cell: (dice.randint(1, 2), dice.randint(1, 3)) for cell in cells}
        sizes = {f"b{x}{y}": (widths[x] // across, heights[y] // up) for (x, y), (across, up) in arrays.items()}
        total = sum(across * up * columns.count(x) for (x, _), (across, up) in arrays.items())
        if total != blocks or not all(map(is_stocky, sizes.values())):
            continue
        demands: list[dict[str, int]] = []
        for attempt in range(10 * products):
            spans = (window(count) if attempt else range(count) for count in (len(columns), len(heights)))
            demand: Counter[str] = Counter()
            for column, y in product(*spans):
                across, up = arrays[columns[column], y]
                demand[f"b{columns[column]}{y}"] += across * up
            demands += [] if demand in demands else [demand]
        if len(demands) >= products:
            return dict(dice.sample(sorted(sizes.items()), len(sizes))), demands[:products]


def unrelated(products: int, blocks: int, seed: int) -> Family:
    """Ten blocks of any sizes. One product has all the instances, and each other any number of each block."""
    dice = random.Random(f"{products}-{blocks}-{seed}")
    sizes: dict[str, tuple[int, int]] = {}
    while len(sizes) < 10:
        size = (dice.randint(400, 2400), dice.randint(400, 2400))
        sizes |= {f"b{len(sizes)}": size} if is_stocky(size) else {}
    counts = Counter([*sizes, *dice.choices(list(sizes), k=blocks - len(sizes))])
    others = [{name: dice.randint(0, count) for name, count in counts.items()} for _ in range(products - 1)]
    return sizes, [counts, *others]


def write(path: Path, family: Family, is_soft: bool) -> Path:
    lines = []
    for name, (width, height) in family[0].items():
        shape = [f"area = {width * height}"] if is_soft else [f"width = {width}", f"height = {height}"]
        lines += ["[[block]]", f'name = "{name}"', *shape]
    for at, demand in enumerate(family[1]):
        lines += ["[[product]]", f'name = "p{at}"', *(f"demand.{name} = {count}" for name, count in demand.items())]
    path.write_text("\n".join(lines))
    return path


def measure(path: Path, *flags: str) -> Result:
    plan = path.with_suffix(".json")
    usage = run(["family", path, "--threads=2", f"-o{plan}", *flags], is_quiet=True)
    metrics = json.loads(plan.read_text())["metrics"]
    return Result(metrics["area_over_bound"], metrics["dead_space"], usage.seconds, usage.megabytes)


def in_time(path: Path, method: str, seconds: float) -> Result:
    """One of the paper's methods, with a whole schedule that lasts at least this long."""
    budget = 20
    result = measure(path, f"--method={method}", f"--budget={budget}")
    while True:
        budget = max(round(budget * 1.1 * ALLOWANCE * seconds / result.seconds), 1)
        result = measure(path, f"--method={method}", f"--budget={budget}")
        # A run that meets the bound stops early, however long it may last.
        if result.seconds >= ALLOWANCE * seconds or result.ratio < 1.001:
            return result


def seconds_to_reach(path: Path, peer: Result) -> float | None:
    """The shortest run of the default, under limits that grow by half, that ends with no more area than the peer."""
    limit = 0.005
    while limit < 2 * peer.seconds:
        result = measure(path, f"--time-limit={limit:.3f}")
        if result.ratio <= peer.ratio:
            return result.seconds
        limit *= 1.5
    return None


def compare(name: str, families: list[Family], is_soft: bool, path: Path) -> None:
    columns: dict[str, dict[str, str]] = {}
    results = []
    for (products, blocks), family in zip(SIZES, families, strict=True):
        own = measure(write(path, family, is_soft))
        # The default may stop early, at its bound. The hybrid always gets a run of some length.
        hybrid = in_time(path, "hybrid", max(own.seconds, 1))
        reached = seconds_to_reach(path, hybrid)
        results.append((own, hybrid))
        columns[f"{products}, {blocks}"] = {
            f"{name}: the default": f"{own.ratio:.3f} in {own.seconds:.1f} s",
            "the hybrid": f"{hybrid.ratio:.3f} in {hybrid.seconds:.1f} s",
            "share of its dead space": f"{own.dead / hybrid.dead:.2f}",
            "times as fast to its area": f"{hybrid.seconds / reached:.0f}" if reached else "never",
        }
    print_table(columns)
    ours, theirs = (statistics.mean(result.ratio for result in side) for side in zip(*results, strict=True))
    print(f"mean {ours:.3f} and {theirs:.3f}; at most {max(own.megabytes for own, _ in results):.0f} MB\n", flush=True)


def papers_methods(path: Path) -> None:
    columns = {}
    for products, blocks in SIZES[::2]:
        write(path, planted(products, blocks, 1), False)
        results = {method: in_time(path, method, 4) for method in ("exact", "greedy", "hybrid")}
        columns[f"{products}, {blocks}"] = {
            f"`{method}`": f"{result.ratio:.3f} in {result.seconds:.1f} s" for method, result in results.items()
        }
    print_table(columns)


def scaling(path: Path) -> None:
    columns = {}
    for blocks in (190, 475, 950, 1900):
        results = {kind.__name__: measure(write(path, kind(20, blocks, 1), False)) for kind in (planted, unrelated)}
        columns[f"{blocks:,}"] = {
            name: f"{own.ratio:.3f} in {own.seconds:.1f} s, {own.megabytes:.0f} MB" for name, own in results.items()
        }
    print_table(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planted", type=Path)
    parser.add_argument("--only", choices=["planted", "unrelated", "methods", "scaling"])
    arguments = parser.parse_args()
    plant = runpy.run_path(str(arguments.planted))["family"] if arguments.planted else planted
    build()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "family.toml"
        for group, generate in [("planted", plant), ("unrelated", unrelated)]:
            for kind in ["soft", "hard"] if arguments.only in (None, group) else []:
                compare(f"{group}, {kind}", [generate(*size, 1) for size in SIZES], kind == "soft", path)
        for name, part in [("methods", papers_methods), ("scaling", scaling)]:
            if arguments.only in (None, name):
                part(path)


if __name__ == "__main__":
    main()
