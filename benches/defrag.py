"""Defragments generated devices, and others, beside a peer.

--cases names a gzipped file of further ones, each a line of JSON with `name`, the `kinds` of the columns, `rows`,
`modules` as in a layout, and the `best` number of columns that is known. --peer names a Python file with a function
`fewest_columns(kinds, rows, modules, seconds)`, which gives the columns or None, a lower bound, and its seconds.
"""

import argparse
import gzip
import json
import random
import runpy
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import build, print_table, run

PEER_SECONDS = 10


@dataclass
class Case:
    name: str
    kinds: list[str]
    rows: int
    modules: list[dict[str, Any]]
    best: int | None = None


@dataclass
class Result:
    case: Case
    columns: int
    bound: int
    seconds: float
    megabytes: float
    peer: tuple[int | None, int, float] | None = None

    def speedup(self) -> float | None:
        """Only if both prove their answer."""
        if self.peer is None or self.peer[0] != self.peer[1] or self.columns != self.bound:
            return None
        return self.peer[2] / self.seconds


def scattered(
    name: str, seed: int, count: int, size: tuple[int, int], sides: list[tuple[int, int]], fixed: int
) -> Case:
    """Modules at random free places. With fixed ones, every fifth column is block RAM or DSP."""
    dice, (columns, rows) = random.Random(seed), size
    kinds = [{2: "bram", 7: "dsp"}.get(x % 10, "clb") if fixed else "clb" for x in range(columns)]
    modules: list[dict[str, Any]] = []
    taken: set[tuple[int, int]] = set()
    for _ in range(200 * count):
        width, height = (dice.randint(*side) for side in sides)
        x, y = dice.randint(0, columns - width), dice.randint(0, rows - height)
        cells = {(x + across, y + up) for across in range(width) for up in range(height)}
        if len(modules) < count and not cells & taken:
            taken |= cells
            place = {"x": x, "y": y, "width": width, "height": height}
            modules.append({"name": f"m{len(modules)}", **place, "fixed": len(modules) < fixed})
    return Case(name, kinds, rows, modules)


def unloaded(case: Case) -> Case:
    modules = [{key: module[key] for key in ("name", "width", "height")} for module in case.modules]
    return Case(case.name, case.kinds, case.rows, modules)


def small(seed: int) -> Case:
    return scattered(f"small{seed}", seed, 11, (13, 11), [(2, 4), (2, 4)], 0)


def large(count: int, seed: int, is_mixed: bool) -> Case:
    fixed = max(4, count // 25) if is_mixed else 0
    return scattered(f"mixed{seed}", seed, count, (count * 6 // 5, 40), [(2, 7), (3, 10)], fixed)


def measure(case: Case, folder: Path) -> Result:
    resources = "".join(f'<resource kind="{kind}"/>' for kind in sorted(set(case.kinds)))
    device = f'<device name="case" rows="{case.rows}">{resources}<columns kinds="{" ".join(case.kinds)}"/></device>'
    (folder / "device.xml").write_text(device)
    (folder / "layout.json").write_text(json.dumps({"modules": case.modules}))
    arguments = ["defrag", f"--device={folder}/device.xml", "--threads=2", f"{folder}/layout.json", "--json"]
    usages = [run([*arguments, f"-o{folder}/out.json"])]
    metrics = json.loads((folder / "out.json").read_text())["metrics"]
    # A short run is timed without the file, whose flush to the disk would take longer than the search.
    usages = [run(arguments) for _ in range(11)] if usages[0].seconds < 0.2 else usages
    seconds, megabytes = statistics.median(each.seconds for each in usages), max(each.megabytes for each in usages)
    return Result(case, metrics["columns"], metrics["lower_bound"], seconds, megabytes)


def ask_peer(path: Path, case: Case) -> Any:
    return runpy.run_path(str(path))["fewest_columns"](case.kinds, case.rows, case.modules, PEER_SECONDS)


def summary(results: list[Result]) -> dict[str, str]:
    peers = [(result, result.peer) for result in results if result.peer]
    for result, (columns, bound, _) in peers:
        if result.columns < bound or result.bound > (columns or result.bound):
            raise AssertionError(f"{result.case.name}: {result.columns} and {result.bound} contradict the peer")
    speedups = [speedup for result in results if (speedup := result.speedup())]
    excess = [100 * (result.columns / result.case.best - 1) for result in results if result.case.best]
    fewer = sum(columns is None or result.columns < columns for result, (columns, _, _) in peers)
    more = sum(columns is not None and result.columns > columns for result, (columns, _, _) in peers)
    return {
        "cases": str(len(results)),
        "proved": str(sum(result.columns == result.bound for result in results)),
        "by the peer": str(sum(columns == bound for _, (columns, bound, _) in peers)) if peers else "",
        "fewer, more columns": f"{fewer}, {more}" if peers else "",
        "over the best known": f"{statistics.mean(excess):.2f}%" if excess else "",
        "times as fast": f"{statistics.geometric_mean(speedups):.0f}" if speedups else "",
        "most s": f"{max(result.seconds for result in results):.3f}",
        "most MB": f"{max(result.megabytes for result in results):.0f}",
    }


def compare(groups: dict[str, list[Case]], peer: Path | None, folder: Path) -> None:
    results: dict[str, list[Result]] = {name: [] for name in groups}
    # The peer lives in another process, so that this one stays small.
    with ProcessPoolExecutor(1) as other:
        for name, cases in groups.items():
            for case in cases:
                results[name].append(measure(case, folder))
                results[name][-1].peer = other.submit(ask_peer, peer, case).result() if peer else None
    results["all"] = [result for group in results.values() for result in group]
    rows = {name: summary(group) for name, group in results.items()}
    print_table({key: {name: row[key] for name, row in rows.items()} for key in rows["all"]})


def papers_size(folder: Path) -> None:
    one = Case("one", ["clb"] * 13, 11, [{"name": "m", "width": 1, "height": 1}])
    for name, cases in {
        "1 module to load": [one] * 5,
        "11 modules to load": [unloaded(small(seed)) for seed in range(21)],
        "11 modules to move": [small(seed) for seed in range(21)],
    }.items():
        times = [1000 * measure(case, folder).seconds for case in cases]
        print(f"13 x 11, {name}: median {statistics.median(times):.1f} ms, most {max(times):.1f} ms")


def scaling(folder: Path) -> None:
    columns: dict[str, dict[str, str]] = {"200": {}, "2,000": {}, "ratio": {}}
    for name, is_mixed, is_loaded in [("to load", False, False), ("to move", False, True), ("mixed", True, True)]:
        seconds = []
        for heading, count in [("200", 200), ("2,000", 2000)]:
            cases = [large(count, seed, is_mixed) for seed in range(3)]
            results = [measure(case if is_loaded else unloaded(case), folder) for case in cases]
            seconds.append(statistics.mean(result.seconds for result in results))
            gap = max(100 * (result.columns / result.bound - 1) for result in results)
            megabytes = max(result.megabytes for result in results)
            columns[heading][name] = f"{seconds[-1]:.2f} s, {megabytes:.0f} MB, {gap:.1f}%"
        columns["ratio"][name] = f"{seconds[1] / seconds[0]:.1f}"
    print_table(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--peer", type=Path)
    arguments = parser.parse_args()
    groups: dict[str, list[Case]] = {}
    for line in gzip.decompress(arguments.cases.read_bytes()).splitlines() if arguments.cases else []:
        each = json.loads(line)
        case = Case(each["name"], each["kinds"], each["rows"], each["modules"], each["best"])
        groups.setdefault(f"`{case.name.rstrip('0123456789')}`", []).append(case)
    groups["generated, 50 modules"] = [large(50, seed, True) for seed in range(10)]
    build()
    with tempfile.TemporaryDirectory() as folder:
        papers_size(Path(folder))
        compare(groups, arguments.peer, Path(folder))
        scaling(Path(folder))


if __name__ == "__main__":
    main()
