"""Places macros beside OpenROAD's rtl_macro_placer, and has OpenROAD place the cells and measure the wires.

The generated designs need nothing more. For the real ones, --designs names a folder that holds, at any depth, the
files that docs/performance.md lists.
"""

import argparse
import gzip
import os
import re
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import OPENROAD, PROGRAM, ROOT, build, print_table, race, run

# The half-perimeters of the signal nets, in microns.
LENGTH = """
set length 0
foreach net [[ord::get_db_block] getNets] {
    if {[$net isSpecial] || [$net getSigType] in {POWER GROUND}} continue
    set points {}
    foreach pin [$net getITerms] {lappend points [$pin getAvgXY]}
    foreach pin [$net getBTerms] {lappend points [$pin getFirstPinLocation]}
    set points [lsearch -all -inline -index 0 $points 1]
    foreach axis [expr {[llength $points] ? {1 2} : {}}] {
        set sorted [lsort -integer -index $axis $points]
        incr length [expr {[lindex $sorted end $axis] - [lindex $sorted 0 $axis]}]
    }
}
puts "length [expr {double($length) / [[ord::get_db_block] getDbUnitsPerMicron]}]"
"""
CELLS = "global_placement -density 0.7\n"


@dataclass
class Design:
    lefs: list[Path]
    path: Path
    halo: int
    has_peer: bool = True
    # What places the cells.
    after: str = CELLS
    # The floorplan that was taped out.
    own: Path | None = None

    def arguments(self) -> list[str | Path]:
        lefs = [f"--lef={lef}" for lef in self.lefs]
        return ["place", *lefs, "--def", self.path, f"--halo={self.halo}", "--threads=1", "-o", "out.def"]

    def in_openroad(self, script: str, path: Path | None = None) -> dict[str, float]:
        """The figures that a script prints."""
        load = "".join(f"read_lef {{{lef}}}\n" for lef in self.lefs) + f"read_def {{{path or self.path}}}\n"
        Path("run.tcl").write_text(f"set_thread_count 1\n{load}eval [exec {{{PROGRAM}}} tcl]\n{script}")
        output = subprocess.run([OPENROAD, "-exit", "run.tcl"], capture_output=True, text=True, check=True).stdout
        return {name: float(value) for name, value in re.findall(r"^(length|microseconds) (\S+)$", output, re.M)}

    def seconds(self, command: str, result: str) -> float:
        script = f'puts "microseconds [lindex [time {{{command}}}] 0]"\nwrite_def {result}\n'
        return self.in_openroad(script)["microseconds"] / 1e6

    def length(self, path: Path) -> str:
        return f"{self.in_openroad(self.after + LENGTH, path)['length']:,.0f}"


def generated(name: str, units: int, cells: int, bits: int, scale: int) -> tuple[list[Path], Path]:
    options = [f"--units={units}", f"--cells={cells}", f"--bits={bits}", f"--scale={scale}"]
    subprocess.run([sys.executable, ROOT / "fixtures/make_design.py", name, *options], check=True)
    return [ROOT / "fixtures/tech.lef", Path(f"{name}.lef")], Path(f"{name}.def")


def unplaced(path: Path) -> Path:
    """A copy in which no component is placed, so that the design's own floorplan is no hint."""
    copy = Path(path.name.removesuffix(".gz"))
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as lines, copy.open("w") as out:
        is_component = False
        for line in lines:
            is_component = line.startswith("COMPONENTS") or (is_component and not line.startswith("END COMPONENTS"))
            out.write(re.sub(r"\+ (PLACED|FIXED) \(.*?\) \w+", "", line) if is_component else line)
    return copy


def real(folder: Path) -> dict[str, Design]:
    def find(name: str) -> Path:
        found = [*folder.rglob(name), *folder.rglob(f"{name}.gz")]
        return found[0] if found else sys.exit(f"{folder} holds no {name}")

    nangate = [find("nangate45.lef"), find("fakeram45_64x7.lef")]
    sky130, chip = [find("sky130_fd_sc_hd__nom.tlef"), find("tinytapeout02.lef")], find("tinytapeout02.def")
    designs = {name: Design(nangate, unplaced(find(f"{name}.def")), 1) for name in ["gcd_mem3", "gcd_mem5"]}
    return designs | {"tinytapeout02": Design(sky130, unplaced(chip), 3, has_peer=False, after="", own=chip)}


def compare(design: Design, rounds: int) -> dict[str, str]:
    halo = design.halo
    commands = {"ours.def": f"marquetry::place_macros -halo {halo} -threads 1"}
    if design.has_peer:
        commands["peer.def"] = f"rtl_macro_placer -halo_width {halo} -halo_height {halo} -report_directory reports"
    usages = [run(design.arguments()) for _ in range(rounds)]
    contenders = [lambda result=result: design.seconds(commands[result], result) for result in commands]
    ours, *peer = map(statistics.median, race(rounds, *contenders))
    baseline = Path("peer.def") if peer else design.own
    return {
        "`marquetry place`, s": f"{statistics.median(usage.seconds for usage in usages):.2f}",
        "its peak memory, MB": f"{max(usage.megabytes for usage in usages):.0f}",
        "`marquetry::place_macros`, s": f"{ours:.2f}",
        "`rtl_macro_placer`, s": f"{peer[0]:.1f}" if peer else "",
        "times as fast, in OpenROAD": f"{peer[0] / ours:.0f}" if peer else "",
        "wires, um": design.length(Path("out.def")),
        "the peer's wires, um": design.length(baseline) if baseline else "",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=lambda text: Path(text).resolve())
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        designs = real(options.designs) if options.designs else {}
        designs["24 macros, 20,000 cells"] = Design(*generated("middle", 6, 20_000, 32, 3), 2)
        print_table({name: compare(design, options.rounds) for name, design in designs.items()})


if __name__ == "__main__":
    main()
