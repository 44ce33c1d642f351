"""Places the macros of large designs on two threads, and has OpenROAD place and route their cells.

`speed` times `place` beside rtl_macro_placer. `rank` sets the estimates of several floorplans of each design beside
what OpenROAD measures. `million` needs no files. For the others, FOLDER holds those that docs/performance.md lists.
"""

import argparse
import csv
import gzip
import itertools
import json
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import OPENROAD, PROGRAM, build, print_table, run_alone
from place import generated

PLACE = """
cut_rows -halo_width_x 2 -halo_width_y 2
global_placement -density 0.7
detailed_placement
"""
ROUTE = """
foreach net [[ord::get_db_block] getNets] {if {[llength [$net getITerms]] > 1000} {$net setSpecial}}
set_routing_layers -signal metal2-metal10
set_global_routing_layer_adjustment metal2-metal3 0.5
set_global_routing_layer_adjustment metal4-metal10 0.25
global_route -allow_congestion -congestion_iterations 0 -critical_nets_percentage 0 -verbose
"""
MEASURES = {
    "HPWL": r"legalized HPWL +([\d.]+)",
    "routed": r"Total wirelength: (\d+)",
    "overflow": r"\nTotal .*/ +(\d+)\n",
}


@dataclass
class Design:
    lefs: list[Path]
    path: Path
    halo: int

    def arguments(self, *flags: str, path: Path | None = None) -> list[str | Path]:
        lefs = [f"--lef={lef}" for lef in self.lefs]
        return ["place", *lefs, "--def", path or self.path, f"--halo={self.halo}", "--threads=2", *flags]

    def openroad(self, path: Path, script: str) -> str:
        Path("run.tcl").write_text(
            "".join(f"read_lef {{{lef}}}\n" for lef in self.lefs) + f"read_def {{{path}}}\n{script}"
        )
        return subprocess.run([OPENROAD, "-exit", "run.tcl"], capture_output=True, text=True, check=False).stdout

    def measure(self, path: Path, script: str = PLACE) -> dict[str, float]:
        """What OpenROAD makes of a floorplan. A step that fails has no figure."""
        log = self.openroad(path, script)
        return {name: float(found[1]) for name, pattern in MEASURES.items() if (found := re.search(pattern, log))}

    def estimate(self, path: Path) -> float:
        """The HPWL that `place` expects of a floorplan, in microns."""
        # The given floorplan is rated first, so the search need not end.
        arguments = self.arguments("--unfix", "--json", "--time-limit=10", path=path)
        plan = json.loads(subprocess.check_output([PROGRAM, *arguments], stderr=subprocess.DEVNULL))
        return float(plan["metrics"]["given_wire_estimate"] / plan["units_per_micron"])

    def recorded(self) -> Path:
        """A copy with the macros where the commercial placer put them."""
        with self.path.with_name(self.path.name.replace(".def.gz", "-reference.csv")).open() as file:
            places = {row["name"].replace("\\", ""): row for row in csv.DictReader(file)}

        def fixed(line: re.Match[str]) -> str:
            place = places.get(line[2].replace("\\", ""))
            return f"{line[1]} + FIXED ( {place['x']} {place['y']} ) {place['orient']} ;" if place else line[0]

        with gzip.open(self.path, "rt") as file:
            Path("recorded.def").write_text(re.sub(r"^(- (\S+) \S+) ;", fixed, file.read(), flags=re.M))
        return Path("recorded.def")


def timings(design: Design) -> dict[str, str]:
    usage = run_alone(design.arguments("-o", "out.def"))
    quick = run_alone(design.arguments("--effort=quick"))
    limited = run_alone(design.arguments("--time-limit=8"))
    return {
        "seconds": f"{usage.seconds:.1f}",
        "peak memory, MB": f"{usage.megabytes:.0f}",
        "`--effort quick`, s": f"{quick.seconds:.1f}",
        "`--time-limit 8`, s": f"{limited.seconds:.1f}",
    }


def speed(design: Design) -> dict[str, str]:
    figures = timings(design)
    peer = f"rtl_macro_placer -halo_width {design.halo} -halo_height {design.halo} -report_directory reports"
    script = f'set_thread_count 2\nputs "took [time {{set failed [catch {{{peer}}}]}}]"\n'
    log = design.openroad(design.path, script + "if {!$failed} {write_def peer.def; puts placed}\n")
    seconds = float(re.findall(r"^took (\d+)", log, re.M)[0]) / 1e6
    of_peer = design.measure(Path("peer.def")) if "\nplaced\n" in log else {}
    own, recorded = (design.measure(path, PLACE + ROUTE) for path in [Path("out.def"), design.recorded()])
    figures |= {"`rtl_macro_placer`, s": f"{seconds:.0f}", "its HPWL, um": f"{of_peer.get('HPWL', 'fails')}"}
    return figures | {
        f"{name}, and with the recorded floorplan": f"{own.get(name, 'fails')}, {recorded.get(name, 'fails')}"
        for name in MEASURES
    }


def rank(design: Design, seeds: int) -> dict[str, str]:
    floorplans = [design.recorded()]
    for seed in range(seeds):
        floorplans.append(Path(f"{seed}.def"))
        # A short time limit gives a poor floorplan, so that there is something to rank.
        effort = ["--effort=normal", "--effort=quick", "--time-limit=1"][seed % 3]
        run_alone(design.arguments(f"--seed={seed}", effort, "-o", str(floorplans[-1])))
    estimated = [design.estimate(path) for path in floorplans]
    measured = [design.measure(path).get("HPWL", float("inf")) for path in floorplans]
    pairs = list(itertools.combinations(range(len(floorplans)), 2))
    agreeing = sum((estimated[a] < estimated[b]) == (measured[a] < measured[b]) for a, b in pairs)
    rows = {
        path.stem: f"{own:,.0f} / {true:,.0f}" for path, own, true in zip(floorplans, estimated, measured, strict=True)
    }
    return rows | {"pairs in the same order": f"{agreeing} of {len(pairs)}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "rank", "million"])
    parser.add_argument("folder", nargs="?", type=lambda text: Path(text).resolve())
    parser.add_argument("--halo", type=int, default=5)
    parser.add_argument("--seeds", type=int, default=6)
    options = parser.parse_args()
    if options.part != "million" and not options.folder:
        parser.error(f"{options.part} needs a folder")
    build()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        if options.part == "million":
            print_table(
                {"3,000 macros, a million cells": timings(Design(*generated("million", 750, 1_000_000, 32, 3), 2))}
            )
            return
        lefs = [options.folder / f"nangate45-{part}.lef.gz" for part in ["tech", "cells"]]
        lefs += sorted(options.folder.glob("fakeram*.lef.gz"))
        designs = {
            path.name.split(".")[0]: Design(lefs, path, options.halo)
            for path in sorted(options.folder.glob("*.def.gz"))
        }
        print_table(
            {
                name: speed(each) if options.part == "speed" else rank(each, options.seeds)
                for name, each in designs.items()
            }
        )


if __name__ == "__main__":
    main()
