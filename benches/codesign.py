"""`codesign` beside its authors' integer program under HiGHS, and on many tasks.

HiGHS gets one thread, and stops as soon as it has a schedule within 0.01% of ours. It need not prove anything.
Times are of the processor.
With no arguments the cores and tasks are random. Keller, Litzinger and Kessler's own are in their repository `idses`:
give its cores in our TOML, and a line of JSON for each case, with its `name`, `deadline` and `tasks`, each of which is
[workload, max_width, kind].

Usage: codesign.py [CORES.toml CASES.jsonl]
"""

import json
import math
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import highspy
from harness import PROGRAM, build, print_table

AREA = 91_200_000
# The authors' crown has this many cores of each type.
CROWN = 32
SAME_QUALITY = 1.0001
HIGHS_SECONDS = 90.0
KINDS = ["memory", "branch", "float", "vector", "matrix"]


@dataclass
class Case:
    name: str
    deadline: float
    # The workload, the greatest width and the kind of each.
    tasks: list[tuple[float, int, str]]


@dataclass
class Solved:
    energy: float
    bound: float
    seconds: float


def random_cores(rng: random.Random) -> str:
    text = "efficiency = { 1 = 1.0, 2 = 0.9, 4 = 0.86 }\n"
    for name, area, speed in [("small", 4, 1.0), ("middle", 19, 1.8), ("large", 50, 3.5)]:
        frequencies = [0.6, 0.8, 1.0, 1.2, 1.4]
        text += f'[[core]]\nname = "{name}"\narea = "{area}mm2"\nbase_power = 0.6\nfrequencies = {frequencies}\n'
        for kind in KINDS:
            scale = 0.15 * math.sqrt(speed) * rng.uniform(0.7, 1.4)
            power = [round(scale * frequency**1.8, 4) for frequency in frequencies]
            text += f"kind.{kind} = {{ time = {rng.uniform(0.6, 1.5) / speed:.3f}, power = {power} }}\n"
    return text


def random_case(count: int, kinds: list[str], cores: float, rng: random.Random) -> Case:
    """So many `cores` of speed 1 would just meet the deadline."""
    tasks = [(float(rng.randint(1, 35)), rng.choice([2, 4, 4]), rng.choice(kinds)) for _ in range(count)]
    return Case(f"{count} tasks", sum(workload for workload, _, _ in tasks) / cores, tasks)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(cores: str, case: Case, area: int) -> Solved:
    """The time is that of the whole program."""
    text = f"deadline = {case.deadline}\n{cores}"
    for index, (workload, widest, kind) in enumerate(case.tasks):
        text += f'[[task]]\nname = "t{index}"\nworkload = {workload}\nmax_width = {widest}\nkind = "{kind}"\n'
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        file.write(text)
        file.flush()
        started = children_seconds()
        done = subprocess.run(
            [PROGRAM, "codesign", file.name, f"--area={area}", "--json"], capture_output=True, check=True
        )
        seconds = children_seconds() - started
    metrics = json.loads(done.stdout)["metrics"]
    return Solved(metrics["energy"], metrics["energy_bound"], seconds)


def area_of(core: dict[str, Any]) -> float:
    return float(core["area"].removesuffix("mm2")) * 1e6 if isinstance(core["area"], str) else float(core["area"])


def highs(cores: str, case: Case, target: float) -> Solved:
    """A binary for each task, type, group and frequency, and one for each group that says whether it is absent.

    The binaries that the authors fix at 0 are left out, and the time to build the model does not count.
    """
    stated = tomllib.loads(cores)
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    counts = [model.addIntegral(ub=CROWN, obj=core["base_power"] * case.deadline) for core in stated["core"]]
    model.addConstr(
        model.qsum(count * (area_of(core) / AREA) for count, core in zip(counts, stated["core"], strict=True))
        <= 1 + 1e-9
    )
    of_task: dict[int, list[Any]] = defaultdict(list)
    of_core: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for (index, core), (key, efficiency) in product(enumerate(stated["core"]), stated["efficiency"].items()):
        width = int(key)
        for first in range(0, CROWN, width):
            absent = model.addBinary()
            model.addConstr(counts[index] + CROWN * absent >= first + width)
            model.addConstr(counts[index] + CROWN * absent <= first + width + CROWN - 1)
            for task, (workload, widest, kind) in enumerate(case.tasks):
                if width > widest:
                    continue
                chosen = []
                for frequency, power in zip(core["frequencies"], core["kind"][kind]["power"], strict=True):
                    busy = workload * core["kind"][kind]["time"] / (frequency * efficiency)
                    chosen.append(model.addBinary(obj=busy * power))
                    for member in range(first, first + width):
                        of_core[index, member].append(chosen[-1] * (busy / width))
                model.addConstr(model.qsum(chosen) + absent <= 1)
                of_task[task] += chosen
    for choices in of_task.values():
        model.addConstr(model.qsum(choices) == 1)
    for times in of_core.values():
        model.addConstr(model.qsum(times) <= case.deadline)
    model.setOptionValue("threads", 1)
    model.setOptionValue("time_limit", HIGHS_SECONDS)
    model.setOptionValue("objective_target", target)
    started = time.process_time()
    model.minimize()
    info = model.getInfo()
    return Solved(info.objective_function_value, info.mip_dual_bound, time.process_time() - started)


def beside_highs(cores: str, cases: list[Case]) -> None:
    by_size: dict[int, list[tuple[Solved, Solved]]] = defaultdict(list)
    for case in cases:
        found = ours(cores, case, AREA)
        peer = highs(cores, case, SAME_QUALITY * found.energy)
        by_size[max(len(case.tasks), 10)].append((found, peer))
        print(f"{case.name}: {found}, HiGHS {peer}", file=sys.stderr, flush=True)

    def column(pairs: list[tuple[Solved, Solved]]) -> dict[str, str]:
        ratios = [peer.seconds / found.seconds for found, peer in pairs]
        return {
            "Cases": str(len(pairs)),
            "Median time, ms": f"{1e3 * statistics.median(found.seconds for found, _ in pairs):.0f}",
            "Above our bound, worst": f"{max(found.energy / found.bound - 1 for found, _ in pairs):.3%}",
            "HiGHS, median time, s": f"{statistics.median(peer.seconds for _, peer in pairs):.1f}",
            "HiGHS stopped short": str(sum(peer.energy > SAME_QUALITY * found.energy for found, peer in pairs)),
            "Times as fast, geometric mean": f"{statistics.geometric_mean(ratios):.0f}",
            "Times as fast, least": f"{min(ratios):.0f}",
        }

    every = [pair for pairs in by_size.values() for pair in pairs]
    print_table({**{f"{size} tasks": column(pairs) for size, pairs in by_size.items()}, "All": column(every)})


def many_tasks(cores: str, rng: random.Random) -> None:
    kinds = list(tomllib.loads(cores)["core"][0]["kind"])
    columns = {}
    for count, chips in [(40, 4), (500, 1), (500, 4), (500, 20), (2000, 20)]:
        runs = [ours(cores, random_case(count, kinds, 8 * chips, rng), chips * AREA) for _ in range(3)]
        columns[f"{count} tasks, {chips} times the area"] = {
            "Longest time, s": f"{max(run.seconds for run in runs):.1f}",
            "Above our bound, worst": f"{max(run.energy / run.bound - 1 for run in runs):.2%}",
        }
    print_table(columns)


def main(arguments: list[str]) -> None:
    build()
    rng = random.Random(1)
    if arguments:
        cores = Path(arguments[0]).read_text()
        lines = map(json.loads, Path(arguments[1]).read_text().splitlines())
        cases = [Case(line["name"], line["deadline"], line["tasks"]) for line in lines]
    else:
        cores = random_cores(rng)
        cases = [random_case(count, KINDS, 8, rng) for count in [10, 20, 40, 80] for _ in range(3)]
    beside_highs(cores, cases)
    many_tasks(cores, rng)


if __name__ == "__main__":
    main(sys.argv[1:])
