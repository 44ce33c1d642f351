"""Each reader and each engine at a usual size, and at ten times that."""

import argparse
import contextlib
import itertools
import json
import math
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import defrag
import family
import read
from harness import ROOT, build, run_alone

QUICK = "--effort quick"
SOC = "--lef tech.lef --lef soc.lef"


def write(name: str, *parts: Iterable[str]) -> str:
    Path(name).write_text("\n".join(itertools.chain(*parts)))
    return name


def spots(count: int) -> list[tuple[int, int, int]]:
    """Numbers, each with a column and a row in a square."""
    side = math.isqrt(count - 1) + 1
    return [(at, at % side, at // side) for at in range(count)]


def design(side: int, *parts: Iterable[str]) -> str:
    head = ["DESIGN a ; UNITS DISTANCE MICRONS 1000 ;", f"DIEAREA ( 0 0 ) ( {side} {side} ) ;"]
    return write("in.def", head, *parts, ["END DESIGN"])


def grid(columns: int, rows: int) -> str:
    kinds = '<resource kind="clb"/><resource kind="bram" height="5"/>'
    return write(
        "in.xml", [f'<device rows="{rows}">{kinds}<columns kinds="{"clb*9 bram " * (columns // 10)}"/></device>']
    )


def macros(count: int) -> str:
    Path("in.lef").write_bytes(b"".join(itertools.islice(read.lef_macros(20, 10), count + 1)) + b"END LIBRARY")
    return "lib --lef in.lef"


def cells(count: int) -> str:
    Path("in.gds").write_bytes(b"".join(itertools.islice(read.gds_cells(20, 5), count + 1)) + read.record(0x0400))
    return "lib --gds in.gds"


def components(count: int) -> str:
    placed = (f"- u{at} nand + PLACED ( {1500 * x} {2500 * y} ) N ;" for at, x, y in spots(count))
    return f"check --all {SOC} " + design(2_000_000, ["COMPONENTS 1 ;"], placed, ["END COMPONENTS"])


def blockages(count: int) -> str:
    boxes = (f"- PLACEMENT RECT ( {x}0000 {y}0000 ) ( {x}0500 {y}0500 ) ;" for _, x, y in spots(count))
    placed = (f"- u{at} ram + PLACED ( {1_100_000 + 25_000 * x} {17_000 * y} ) N ;" for at, x, y in spots(count // 10))
    parts = ["COMPONENTS 1 ;"], placed, ["END COMPONENTS BLOCKAGES 1 ;"], boxes, ["END BLOCKAGES"]
    return f"check {SOC} " + design(2_000_000, *parts)


def cores(count: int) -> str:
    return "lib --cores " + write(
        "in.csv", ["name,width,height,power"], (f"c{at},9.5,{at + 1},2" for at in range(count))
    )


def instances(count: int) -> str:
    box = {"core": "a", "width": 9, "height": 9, "orient": "N"}
    placed = [{"name": f"u{at}", "x": 9 * x, "y": 9 * y, **box} for at, x, y in spots(count)]
    plan = {"units_per_micron": 1000, "die": {"x": 0, "y": 0, "width": 9999, "height": 9999}, "instances": placed}
    return "check " + write("in.json", [json.dumps(plan)])


def assignments(count: int) -> str:
    head = ["create_pblock p", "resize_pblock p -add SLICE_X36Y50:SLICE_X43Y99"]
    added = (f"add_cells_to_pblock p [get_cells top/u{at}]" for at in range(count))
    fixed = (f"set_property LOC SLICE_X{at % 9}Y{at % 50} [get_cells io/r{at}]" for at in range(count // 4))
    return "check --device xc7z020 " + write("in.xdc", head, added, fixed)


def pblocks(count: int) -> str:
    def pblock(at: int) -> str:
        x, y = 4 * (at % 40), 50 + at // 40
        return f"create_pblock p{at}; resize_pblock p{at} -add SLICE_X{x}Y{y}:SLICE_X{x + 3}Y{y}"

    return "check --device xc7a200t --static p* " + write("in.xdc", map(pblock, range(count)))


def report(count: int) -> str:
    rows = (f"| {'  ' * (1 + at % 5)}u{at} | 9 | 4 |" for at in range(count))
    return "lib --report " + write(
        "in.rpt", ["+-+", "| Instance | Total LUTs | FFs |", "+-+", "| top | 9 | 4 |"], rows, ["+-+"]
    )


def tiles(count: int) -> str:
    return "device show " + grid(math.isqrt(count), math.isqrt(count) // 5 * 5)


def architecture(count: int) -> str:
    return f"device show architecture.xml --size {math.isqrt(count)}"


def tasks(count: int) -> str:
    rows = (f"t{at},{10 * at},{at % 900},50,0 0 {1 + at % 7} clb" for at in range(count))
    return "simulate --device grid100.xml " + write("in.csv", ["name,arrival,duration,deadline,blocks"], rows)


def jobs(count: int) -> str:
    head = ["[job.a]", 'command = "pack"', 'core = "a=1x1"', 'die = "9x9"', f"sweep.seed = {list(range(count))}"]
    return "batch --dry-run " + write("in.toml", head)


def library(count: int) -> str:
    dice = random.Random(0)
    rows = (f"c{at},{dice.randint(100, 600)},{dice.randint(100, 600)}" for at in range(count))
    return write("in.csv", ["name,width,height"], rows)


def pack(types: int, each: int) -> str:
    side, counts = math.isqrt(types * each * 170_000), " ".join(f"--count c{at}={each}" for at in range(types))
    return f"pack {QUICK} --cores {library(types)} --die {side}x{side} {counts}"


def explore(rows: int) -> str:
    side = {2_000: 21.3, 20_000: 31.7}[rows]
    return f"explore {QUICK} --cores arm-cores.csv --die {side}x{side}mm"


def place(count: int) -> str:
    options = [f"--units={count // 4}", f"--cells={500 * count}", "--bits=16", "--scale=4"]
    subprocess.run([sys.executable, ROOT / "fixtures/make_design.py", "in", *options], check=True)
    return f"place {QUICK} --lef tech.lef --lef in.lef --def in.def --halo 2"


def products(blocks: int) -> str:
    return f"family {QUICK} {family.write(Path('in.toml'), family.unrelated(20, blocks, 0), is_soft=False)}"


def sizing(count: int) -> str:
    dice, side = random.Random(0), math.isqrt(count)
    return "noc size " + write("in.csv", (",".join(str(dice.randint(1, 9)) for _ in range(side)) for _ in range(side)))


def mapping(count: int) -> str:
    dice = random.Random(0)
    nodes = write("in.csv", ["name,area"], (f"c{at},{dice.randint(1, 9)}" for at in range(count)))
    flows = (f"c{at // 3},c{dice.randrange(count)},{dice.randint(1, 99)}" for at in range(3 * count))
    return f"noc map {QUICK} {nodes} " + write("flows.csv", ["from,to,bandwidth"], flows)


def partitions(count: int) -> str:
    dice, side = random.Random(0), 10 * round(math.sqrt(count * 1.5))
    each = (f'[[partition]]\nname = "p{at}"\nmodule = [{{ clb = {dice.randint(20, 80)} }}]' for at in range(count))
    return f"pblock {QUICK} --device {grid(side, side)} " + write("in.toml", each)


def modules(count: int) -> str:
    case = defrag.large(count, 0, is_mixed=True)
    kinds = "".join(f'<resource kind="{kind}"/>' for kind in sorted(set(case.kinds)))
    write("in.xml", [f'<device rows="{case.rows}">{kinds}<columns kinds="{" ".join(case.kinds)}"/></device>'])
    return f"defrag {QUICK} --device in.xml " + write("in.json", [json.dumps({"modules": case.modules})])


# Each makes its inputs for a size, and gives the command line.
CASES: dict[str, tuple[int, Callable[[int], str]]] = {
    "LEF: macros": (2_000, macros),
    "GDS: cells": (5_000, cells),
    "DEF: components": (50_000, components),
    "DEF: blockages": (1_000, blockages),
    "CSV: cores": (10_000, cores),
    "Plan: instances": (20_000, instances),
    "XDC: cells": (10_000, assignments),
    "XDC: Pblocks": (100, pblocks),
    "Report: instances": (10_000, report),
    "Device: cells": (100_000, tiles),
    "VTR: cells": (100_000, architecture),
    "Manifest: jobs": (1_000, jobs),
    "`pack`: instances": (2_000, lambda count: pack(20, count // 20)),
    "`pack`: types": (20, lambda count: pack(count, 10)),
    "`explore`: mixes": (2_000, explore),
    "`place`: macros": (24, place),
    "`family`: blocks": (190, products),
    "`noc size`: tiles": (400, sizing),
    "`noc map`: cores": (40, mapping),
    "`pblock`: partitions": (16, partitions),
    "`defrag`: modules": (200, modules),
    "`simulate`: tasks in CSV": (30_000, tasks),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of the names of the cases to run")
    only = parser.parse_args().only
    build()
    print("| | Usual | s | MB | Ten times: s | MB | Times as long | Times the memory |\n|---|" + "--:|" * 7)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "fixtures", ".", dirs_exist_ok=True)
        for name, (usual, make) in CASES.items():
            if only in name:
                few, many = (run_alone([*make(size).split(), "--threads=2", "--json"]) for size in (usual, 10 * usual))
                both = " | ".join(f"{each.seconds:.2f} | {each.megabytes:.0f}" for each in (few, many))
                ratios = f"{many.seconds / few.seconds:.1f} | {many.megabytes / few.megabytes:.1f}"
                print(f"| {name} | {usual:,} | {both} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
