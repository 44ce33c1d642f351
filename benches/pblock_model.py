"""The choice of regions as a CP-SAT model, on a part as `marquetry device show` gives it."""

import json
import random
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from harness import PROGRAM

RESOURCES = ("lut", "ff", "lutram", "bram36", "dsp")
SHARES = (Fraction(4, 5), Fraction(4, 5), Fraction(1), Fraction(1), Fraction(1))

# The first pair, the first row of clock regions, and the ends of both.
Box = tuple[int, int, int, int]
Module = dict[str, float]


@dataclass
class Design:
    name: str
    part: str
    partitions: list[list[Module]]

    def toml(self) -> str:
        text = ""
        for index, modules in enumerate(self.partitions):
            text += f'[[partition]]\nname = "rp{index}"\n'
            for module in modules:
                text += "[[partition.module]]\n" + "".join(f"{key} = {need}\n" for key, need in module.items())
        return text


@cache
def rectangles(part: str) -> dict[Box, tuple[tuple[int, ...], int]]:
    """Every rectangle of whole pairs and clock regions on plain logic, with what it offers and its frames."""
    device = json.loads(subprocess.check_output([PROGRAM, "device", "show", part, "--json"]))
    kinds, height = {kind["letter"]: kind for kind in device["kinds"]}, device["region_rows"]
    rows = [line["letters"] for line in reversed(device["map"]) for _ in range(line["rows"])]
    has_edges = device["family"] == "UltraScale+"

    def is_fabric(x: int, y: int) -> bool:
        return 0 <= y < len(rows) and kinds[rows[y][x]]["tiles"] is not None

    found = {}
    for bottom in range(0, len(rows), height):
        for top in range(bottom + height, len(rows) + 1, height):
            # What each column offers and costs between those rows, if it is plain logic.
            columns: list[list[int] | None] = []
            for x in range(device["columns"]):
                kind = kinds[rows[bottom][x]]
                if kind["role"] != "logic" or any(row[x] != rows[bottom][x] for row in rows[bottom:top]):
                    columns.append(None)
                    continue
                tiles = (top - bottom) // int(kind["height"])
                if has_edges and kind["height"] == 1:
                    tiles -= is_fabric(x, bottom - 1) + is_fabric(x, top)
                frames = (kind["frames"] + device["pair_frames"] // 2) * (top - bottom) // height
                columns.append([tiles * kind["offers"].get(name, 0) for name in RESOURCES] + [frames])
            for left in range(0, len(columns), 2):
                total = [0] * (len(RESOURCES) + 1)
                for x in range(left, len(columns), 2):
                    one, other = columns[x], columns[x + 1]
                    if one is None or other is None:
                        break
                    total = [sum(each) for each in zip(total, one, other, strict=True)]
                    found[left // 2, bottom // height, x // 2 + 1, top // height] = (tuple(total[:-1]), total[-1])
    return found


def units(box: Box) -> set[tuple[int, int]]:
    return {(x, y) for x in range(box[0], box[2]) for y in range(box[1], box[3])}


def planted(part: str, count: int, fill: float, seed: int) -> Design:
    """Grows `count` regions until they cover `fill` of the part's plain units. Modules nearly fill each."""
    dice, boxes = random.Random(seed), rectangles(part)
    single = [box for box in boxes if len(units(box)) == 1]
    regions = dice.sample(single, count)
    taken = {unit for box in regions for unit in units(box)}
    for _ in range(20_000):
        at, side = dice.randrange(count), dice.choice((0, 0, 0, 2, 2, 2, 1, 3))
        left, bottom, right, top = (edge + (side == i) * (1 if i > 1 else -1) for i, edge in enumerate(regions[at]))
        grown = (left, bottom, right, top)
        if len(taken) < fill * len(single) and grown in boxes and not (units(grown) - units(regions[at])) & taken:
            regions[at] = grown
            taken |= units(grown)

    def module(offered: tuple[int, ...]) -> Module:
        used = (dice.uniform(0.8, 1), dice.uniform(0.4, 0.8), dice.uniform(0, 0.3), dice.random(), dice.random())
        return {
            name: int(has * share * part)
            for name, has, share, part in zip(RESOURCES, offered, SHARES, used, strict=True)
        }

    partitions = [[module(boxes[box][0]) for _ in range(dice.randint(1, 3))] for box in regions]
    return Design(f"{part}, {count} partitions, {fill:.0%} full", part, partitions)


def candidates(part: str, modules: list[Module]) -> list[Box]:
    """The rectangles that hold the modules and cannot shrink."""
    needs = [
        max(Fraction(module.get(name, 0)) for module in modules) / share
        for name, share in zip(RESOURCES, SHARES, strict=True)
    ]
    enough = {
        box
        for box, (offered, _) in rectangles(part).items()
        if all(has >= need for has, need in zip(offered, needs, strict=True))
    }
    return [
        (a, b, c, d)
        for a, b, c, d in sorted(enough)
        if not enough & {(a + 1, b, c, d), (a, b + 1, c, d), (a, b, c - 1, d), (a, b, c, d - 1)}
    ]


def solve(design: Design, limit: float) -> tuple[int | None, bool, float]:
    """The frames, whether they are proved, and the seconds of the solver alone."""
    from ortools.sat.python import cp_model

    model, boxes = cp_model.CpModel(), rectangles(design.part)
    covering: dict[tuple[int, int], list[cp_model.IntVar]] = {}
    picks, costs = [], []
    for modules in design.partitions:
        options = {box: model.new_bool_var("") for box in candidates(design.part, modules)}
        model.add_exactly_one(options.values())
        for box, pick in options.items():
            picks.append(pick)
            costs.append(boxes[box][1])
            for unit in sorted(units(box)):
                covering.setdefault(unit, []).append(pick)
    for rivals in covering.values():
        model.add_at_most_one(rivals)
    model.minimize(cp_model.LinearExpr.weighted_sum(picks, costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
    status = solver.solve(model)
    frames = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return frames, status == cp_model.OPTIMAL, solver.wall_time
