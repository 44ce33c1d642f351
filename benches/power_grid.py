"""Counts the generated designs on which the power grid or the cell placer fails, beside OpenROAD's rtl_macro_placer.

PLATFORM is flow/platforms/nangate45 of OpenROAD-flow-scripts.
"""

import argparse
import math
import random
import re
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness import build, print_table
from nangate45 import PACKAGE, PLACE_CELLS, Platform, openroad

MEMORIES = [f"fakeram45_{size}" for size in ["32x32", "32x64", "64x32", "64x64", "128x32", "256x16", "256x32"]]
# The area of DFF_X1 and of NAND2_X4, in square microns.
STAGE_AREA = 4.522 + 2.394
BITS = 16
# The share of the core area that macros and cells take, in the first design and in the last.
LOOSEST, FULLEST = 0.3, 0.85
STEPS = [
    "no floorplan",
    "fails in `pdngen`",
    "a rail or macro is not connected",
    "fails in placing the cells",
    "passes",
]


@dataclass
class Design:
    memories: list[str]
    text: str
    # In microns, or None for the placer's default.
    halo: int | None


def area(platform: Platform, memory: str) -> float:
    width, height = re.findall(r"SIZE (\S+) BY (\S+)", platform.lef(memory).read_text())[0]
    return float(width) * float(height)


def section(title: str, items: list[str]) -> str:
    return f"{title} {len(items)} ;\n" + "".join(f"- {item} ;\n" for item in items) + f"END {title}\n"


def generate(platform: Platform, seed: int, fill: float) -> Design:
    """Memories in a chain from the input pins to the output pins, with a pipeline of gates between each two."""
    rng = random.Random(seed)
    kinds = rng.sample(MEMORIES, rng.randint(1, 3))
    memories = [rng.choice(kinds) for _ in range(rng.randint(3, 14))]
    macro_area = sum(area(platform, memory) for memory in memories)
    # Macros alone cannot fill a core area, so the fuller designs have more cells.
    cell_area = macro_area * (rng.uniform(0.1, 0.5) + fill - LOOSEST)
    stages = max(1, round(cell_area / STAGE_AREA / BITS / len(memories)))
    components, nets = [f"m{at} {memory}" for at, memory in enumerate(memories)], []
    for at in range(len(memories)):
        for bit in range(BITS):
            driver = f"( m{at - 1} rd_out[{bit}] )" if at else f"( PIN in{bit} )"
            for stage in range(stages):
                own, beside = f"{at}_{bit}_{stage}", f"{at}_{(bit + 1) % BITS}_{stage}"
                components += [f"g{own} NAND2_X4", f"f{own} DFF_X1"]
                name = f"n{own}" if at or stage else f"in{bit}"
                nets += [f"{name} {driver} ( g{own} A1 ) ( g{beside} A2 )", f"d{own} ( g{own} ZN ) ( f{own} D )"]
                driver = f"( f{own} Q )"
            nets.append(f"w{at}_{bit} {driver} ( m{at} wd_in[{bit}] )")
    nets += [f"out{bit} ( m{len(memories) - 1} rd_out[{bit}] ) ( PIN out{bit} )" for bit in range(BITS)]
    pins = [f"{way}{bit} + NET {way}{bit} + DIRECTION {way.upper()}PUT" for way in ["in", "out"] for bit in range(BITS)]
    core_area = (macro_area + stages * STAGE_AREA * BITS * len(memories)) / fill
    width = math.sqrt(core_area * rng.uniform(0.7, 1.4))
    body = section("COMPONENTS", components) + section("PINS", pins) + section("NETS", nets)
    halo = rng.choice([None, 2, 3, 5] if fill < 0.6 else [None, 1, 2])
    return Design(kinds, platform.floorplan(width, core_area / width) + body + "END DESIGN\n", halo)


def outcome(platform: Platform, design: Design, placer: str, knows_grid: bool, folder: Path) -> str:
    """The step at which the flow stops."""
    folder.mkdir(exist_ok=True)
    (folder / "design.def").write_text(design.text)
    if placer == "marquetry":
        # As in the flow, which names the script of its grid in this variable.
        command = f"set env(PDN_TCL) {{{platform.grid_script()}}}\n" * knows_grid + PACKAGE
        command += "marquetry::place_macros -threads 1" + (f" -halo {design.halo}" if design.halo else "")
    else:
        command = "rtl_macro_placer" + (f" -halo_width {design.halo} -halo_height {design.halo}" if design.halo else "")
    passed = "\nputs PASSED\n"
    power_grid = platform.power_grid().replace("\npdngen\n", "\npdngen" + passed)
    steps = [command, power_grid, PLACE_CELLS]
    script = platform.read_lefs(design.memories) + "read_def design.def\n" + "".join(step + passed for step in steps)
    return STEPS[openroad(script, folder / placer).count("PASSED")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", type=lambda text: Platform(Path(text).resolve()))
    parser.add_argument("--designs", type=int, default=200)
    parser.add_argument("--placers", nargs="+", default=["marquetry", "rtl_macro_placer"])
    parser.add_argument("--unknown-grid", action="store_true", help="tell marquetry nothing of the straps")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="the folder in which to leave the designs and logs")
    options = parser.parse_args()
    build()
    fills = [LOOSEST + (FULLEST - LOOSEST) * seed / max(1, options.designs - 1) for seed in range(options.designs)]
    columns = {}
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        root = (options.keep or Path(scratch)).resolve()
        root.mkdir(exist_ok=True)
        for placer in options.placers:

            def run(seed: int, placer: str = placer) -> str:
                design = generate(options.platform, seed, fills[seed])
                return outcome(options.platform, design, placer, not options.unknown_grid, root / str(seed))

            counts = Counter(pool.map(run, range(options.designs)))
            columns[f"`{placer}`"] = {step: str(counts[step]) for step in STEPS}
    print_table(columns)


if __name__ == "__main__":
    main()
