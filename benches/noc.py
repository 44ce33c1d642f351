"""Sizes the stacks of Joseph and others, and maps graphs beside their annealer and SciPy.

--graphs names a JSON Lines file, which may be gzipped. Each line has a graph's `name`, its `mesh` as rows and columns,
its number of `cores`, and `flows` as from, to and bandwidth. Without it the graphs are generated.
"""

import argparse
import gzip
import json
import os
import random
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import Usage, build, print_table, run

PAPER_RUNS = 20
AREA_SEEDS = 3
# An application graph has at most this many flows for each core.
SPARSE = 2.2
# The paper's stacks as the matrices of their layers, the lowest first, and the saving that it reports.
FULL = "10,10,10,10,10\n"
STACKS = {
    "5 cores": (["10,10\n", "10,10,10\n"], 12.5),
    "40 cores on 2 x 5": ([2 * FULL] * 4, 16.5),
    "40 cores on 3 x 4": (["10,10,10,10\n" * 2 + "10,10,0,0\n"] * 4, 16.5),
    "80 cores on 4 x 5": ([4 * FULL] * 4, 17.3),
}
# Those that its text states, and those that give the areas in its table.
SETTINGS = {
    "As stated": ["--eta=0.1", "--router-area=1", "--tsv-area=2"],
    "As fitted": ["--eta=0.4", "--router-area=3", "--tsv-area=2"],
}


@dataclass
class Graph:
    name: str
    mesh: list[int]
    cores: int
    flows: list[tuple[int, int, float]]


def generated(rows: int, columns: int, flows_a_core: float) -> Graph:
    """A tree of short branches with further flows at random, whose bandwidths span three decades."""
    cores = rows * columns
    dice = random.Random(f"{cores} {flows_a_core}")
    pairs = [(dice.randrange(max(0, core - 4), core), core) for core in range(1, cores)]
    while len(pairs) < flows_a_core * cores:
        source, target = dice.sample(range(cores), 2)
        pairs.append((source, target))
    flows = [(source, target, float(round(10 ** dice.uniform(0, 3)))) for source, target in pairs]
    return Graph(f"{cores} cores, {len(flows)} flows", [rows, columns], cores, flows)


def read(path: Path) -> list[Graph]:
    data = path.read_bytes()
    lines = map(json.loads, (gzip.decompress(data) if path.suffix == ".gz" else data).splitlines())
    return [Graph(line["name"], line["mesh"], line["cores"], line["flows"]) for line in lines]


def answer(folder: Path, *arguments: str | Path) -> tuple[dict[str, Any], Usage]:
    usage = run(["noc", *arguments, f"-o{folder / 'answer.json'}"], is_quiet=True)
    return json.loads((folder / "answer.json").read_text()), usage


class Mapper:
    """A graph in files, with areas from 1 to 10 whose logarithms are uniform."""

    def __init__(self, folder: Path, graph: Graph, seed: int) -> None:
        dice, self.folder, self.mesh = random.Random(f"{graph.name} {seed}"), folder, "x".join(map(str, graph.mesh))
        cores = "".join(f"c{core},{10 ** dice.random()}\n" for core in range(graph.cores))
        flows = "".join(f"c{source},c{target},{rate}\n" for source, target, rate in graph.flows)
        (folder / "cores.csv").write_text("name,area\n" + cores)
        (folder / "flows.csv").write_text("from,to,bandwidth\n" + flows)

    def run(self, *flags: str, figure: str = "cost") -> tuple[float, Usage]:
        files = [self.folder / "cores.csv", self.folder / "flows.csv"]
        found, usage = answer(self.folder, "map", *files, f"--mesh={self.mesh}", *flags)
        return found["metrics"][figure], usage


def stacks(folder: Path) -> None:
    columns: dict[str, dict[str, str]] = {}
    for name, (layers, reported) in STACKS.items():
        paths = [folder / f"{at}.csv" for at in range(len(layers))]
        for path, layer in zip(paths, layers, strict=True):
            path.write_text(layer)
        column = columns[name] = {}
        for setting, flags in SETTINGS.items():
            linear, exact = (answer(folder, "size", *paths, *flags, f"--model={own}") for own in ("linear", "exact"))
            saving = 100 * (1 - exact[0]["area"] / linear[0]["area"])
            column[f"{setting}: linear, exact"] = f"{linear[0]['area']:.1f}, {exact[0]['area']:.1f}"
            column[f"{setting}: saving"] = f"{saving:.1f}%"
        column |= {"The paper's saving": f"{reported}%", "The exact model's run": f"{1e3 * exact[1].seconds:.0f} ms"}
    print_table(columns)


def beside_the_paper(folder: Path, graphs: list[Graph]) -> None:
    """Costs are over the best of the paper's runs, and each is the worst over the seeds of the areas."""
    columns = {}
    for graph in graphs:
        costs: dict[str, list[float]] = {}
        times: dict[str, list[float]] = {}
        for seed in range(AREA_SEEDS):
            mapper = Mapper(folder, graph, seed)
            papers = [mapper.run("--method=paper", f"--seed={own}") for own in range(PAPER_RUNS)]
            best, seconds = min(cost for cost, _ in papers), sum(usage.seconds for _, usage in papers)
            times.setdefault("paper", []).append(seconds)
            tenth = f"--time-limit={0.08 * seconds:.4f}"
            for name, flags in {"the default, stopped": [tenth], "`quick`": ["--effort=quick"], "whole": []}.items():
                cost, usage = mapper.run("--threads=1", *flags)
                costs.setdefault(name, []).append(cost / best)
                times.setdefault(name, []).append(usage.seconds / seconds)
        by_cones = PAPER_RUNS * mapper.run("--method=paper", "--solver=cone")[1].seconds
        columns[graph.name] = {
            "The paper's 20 runs": f"{statistics.mean(times['paper']):.2f} s",
            "with `--solver cone`": f"{by_cones:.0f} s",
            **{name: f"{max(own):.4f} in {max(times[name]):.0%}" for name, own in costs.items()},
        }
    print_table(columns)


def by_scipy(graph: Graph, seconds: float) -> float:
    """The least traffic from `quadratic_assignment`, restarted at random until the time is over."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Marquetry has one thread too.
    import numpy as np
    from scipy.optimize import quadratic_assignment

    spots = np.indices(graph.mesh).reshape(2, -1).T
    hops = np.abs(spots[:, None] - spots[None]).sum(axis=2)
    rates = np.zeros(hops.shape)
    for source, target, rate in graph.flows:
        rates[source, target] += rate
    options, best = {"P0": "randomized", "rng": np.random.default_rng(0)}, float("inf")
    deadline = time.perf_counter() + seconds
    while best == float("inf") or time.perf_counter() < deadline:
        best = min(best, quadratic_assignment(rates, hops, options=options).fun)
    return best


def beside_scipy(folder: Path, graphs: list[Graph]) -> None:
    print("| Graph | Traffic | Seconds | SciPy's excess |\n|---|--:|--:|--:|")
    for graph in graphs:
        traffic, usage = Mapper(folder, graph, 0).run("--area-weight=0", "--threads=1", figure="traffic")
        excess = round(by_scipy(graph, usage.seconds) / traffic - 1, 9) + 0
        print(f"| {graph.name} | {traffic:,.10g} | {usage.seconds:.2f} | {excess:.3%} |", flush=True)


def scaling(folder: Path) -> None:
    columns = {}
    goals = {"Traffic": ["--area-weight=0"], "and area": [], "and the busiest link": ["--link-weight=1"]}
    for graph in (generated(*own) for own in [(4, 4, 1.5), (10, 10, 1.5), (10, 10, 40), (20, 20, 1.5)]):
        mapper = Mapper(folder, graph, 0)
        usages = {name: mapper.run("--threads=2", *flags)[1] for name, flags in goals.items()}
        columns[graph.name] = {name: f"{own.seconds:.2f} s, {own.megabytes:.0f} MB" for name, own in usages.items()}
    print_table(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=Path)
    parser.add_argument("--only", choices=["stacks", "scaling", "paper", "scipy"])
    arguments = parser.parse_args()
    usual = [(3, 4, 1.3), (4, 4, 1.5), (5, 5, 1.5), (5, 6, 10), (10, 10, 40)]
    graphs = read(arguments.graphs) if arguments.graphs else [generated(*own) for own in usual]
    applications = [graph for graph in graphs if len(graph.flows) <= SPARSE * graph.cores]
    build()
    with tempfile.TemporaryDirectory() as name:
        folder, only = Path(name), arguments.only
        if only in (None, "stacks"):
            stacks(folder)
        if only in (None, "scaling"):
            scaling(folder)
        if only in (None, "paper"):
            beside_the_paper(folder, applications)
        # SciPy comes last, since this process's memory counts in that of its children.
        if only in (None, "scipy"):
            beside_scipy(folder, graphs)


if __name__ == "__main__":
    main()
