"""Measures the total negative slack and the HPWL after cell placement, with and without weights on the nets.

It synthesizes generated designs with Yosys. PLATFORM is flow/platforms/nangate45 of OpenROAD-flow-scripts.
"""

import argparse
import math
import random
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness import build, print_table
from nangate45 import PACKAGE, PLACE_CELLS, Platform, openroad

# Each memory of 32 bits, with the width of its address.
MEMORIES = {"fakeram45_32x32": 5, "fakeram45_64x32": 6, "fakeram45_128x32": 7, "fakeram45_256x32": 8}
FILL = 0.5
HALO = 3


@dataclass
class Result:
    # In nanoseconds, and in microns.
    negative_slack: float
    hpwl: float


def verilog(rng: random.Random) -> str:
    """A chain of memories, which mix in what others read. A third of them add bytes on the way, and are critical."""
    count = rng.randint(10, 24)
    lines = ["module top (input clk, input [31:0] in, output reg [31:0] out);"]
    lines += [f"wire [31:0] q{at};" for at in range(count)]
    for at in range(count):
        a, before = f"q{(at + rng.randrange(1, count - 1)) % count}", f"q{at - 1}" if at else "in"
        lines.append(f"reg [31:0] r{at}; reg [9:0] c{at};")
        lines.append(f"always @(posedge clk) begin r{at} <= {before}; c{at} <= q{at}[9:0]; end")
        lanes = ", ".join(f"{a}[{low + 7}:{low}] + r{at}[{low + 7}:{low}]" for low in [24, 16, 8, 0])
        data = rng.choice([f"{{{lanes}}}", f"{a} ^ r{at}", f"r{at}"])
        memory, address = rng.choice(list(MEMORIES.items()))
        control = f".we_in(c{at}[9]), .ce_in(c{at}[8]), .addr_in(c{at}[{address - 1}:0])"
        lines.append(f"{memory} m{at} (.clk(clk), {control}, .wd_in({data}), .rd_out(q{at}));")
    return "\n".join([*lines, f"always @(posedge clk) out <= q{count - 1};", "endmodule\n"])


@dataclass
class Bench:
    platform: Platform
    cells: Path

    def libraries(self) -> list[Path]:
        return [self.cells, *(self.platform.folder / f"lib/{memory}.lib" for memory in MEMORIES)]

    def load(self) -> str:
        libraries = "".join(f"read_liberty {{{library}}}\n" for library in self.libraries())
        return self.platform.read_lefs(list(MEMORIES)) + libraries + "read_verilog gates.v\nlink_design top\n"

    def prepare(self, seed: int, folder: Path) -> float:
        """Writes the netlist and the floorplan. Gives the clock period that is just met with no wires."""
        folder.mkdir(exist_ok=True)
        (folder / "top.v").write_text(verilog(random.Random(seed)))
        steps = [f"read_liberty -lib {library}" for library in self.libraries()]
        steps += ["read_verilog top.v", "synth -flatten -top top", f"dfflibmap -liberty {self.cells}"]
        steps += [f"abc -liberty {self.cells}", "splitnets", "opt_clean -purge", "write_verilog -noattr gates.v"]
        subprocess.run(["yosys", "-q", "-p", "; ".join(steps)], cwd=folder, check=True, capture_output=True)
        measure = 'create_clock -period 10 clk\nputs "slack [sta::worst_slack]\\narea [rsz::design_area]"'
        log = openroad(self.load() + measure, folder / "synthesized")
        side = math.sqrt(figure(log, "area") * 1e12 / FILL)
        (folder / "floorplan.def").write_text(self.platform.floorplan(side, side) + "END DESIGN\n")
        return 10 - figure(log, "slack")

    def place(self, period: float, options: str, name: Path) -> Result:
        script = self.load() + f"read_def -floorplan_initialize floorplan.def\ncreate_clock -period {period} clk\n"
        script += f"source {{{self.platform.folder / 'setRC.tcl'}}}\n{PACKAGE}"
        script += f"marquetry::place_macros -threads 1 -halo {HALO} {options}\ncut_rows\n{PLACE_CELLS}"
        log = openroad(script + 'estimate_parasitics -placement\nputs "total [sta::total_negative_slack]"', name)
        return Result(-figure(log, "total"), figure(log, "legalized HPWL"))


def figure(log: str, name: str) -> float:
    found = re.findall(rf"^{name} +(\S+)", log, re.MULTILINE)
    if not found:
        raise RuntimeError(f"OpenROAD gave no {name}:\n{log[-2000:]}")
    return float(found[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", type=lambda text: Platform(Path(text).resolve()))
    parser.add_argument("--liberty", type=Path, help="of the standard cells [default: the platform's]")
    parser.add_argument("--designs", type=int, default=12)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first design")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    build()
    cells = options.liberty or options.platform.folder / "lib/NangateOpenCellLibrary_typical.lib"
    bench = Bench(options.platform, cells.resolve())
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:

        def compare(seed: int) -> Result:
            folder = Path(scratch) / str(seed)
            period = bench.prepare(seed, folder)
            plain, weighted = (bench.place(period, flag, folder / "placed") for flag in ["-no_timing", ""])
            return Result(weighted.negative_slack / plain.negative_slack, weighted.hpwl / plain.hpwl)

        ratios = list(pool.map(compare, range(options.first, options.first + options.designs)))
    columns = {"Total negative slack": [each.negative_slack for each in ratios], "HPWL": [each.hpwl for each in ratios]}
    summaries: dict[str, Callable[[list[float]], float]] = {
        "geometric mean": statistics.geometric_mean,
        "median": statistics.median,
        "least": min,
        "most": max,
    }
    print_table(
        {
            title: {f"with weights / without, {name}": f"{summary(values):.3f}" for name, summary in summaries.items()}
            for title, values in columns.items()
        }
    )


if __name__ == "__main__":
    main()
