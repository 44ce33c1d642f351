"""The nangate45 platform of OpenROAD-flow-scripts, and the steps of its flow that the benchmarks run."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import OPENROAD, PROGRAM

# In seconds. pdngen can search for a place for a strap without end.
LONGEST_RUN = 600
UNITS = 2000
SITE_WIDTH, ROW_HEIGHT = 380, 2800
# From the edge of the die to the rows.
MARGIN_X, MARGIN_Y = 27 * SITE_WIDTH, 4 * ROW_HEIGHT
PACKAGE = f"eval [exec {{{PROGRAM}}} tcl]\n"
# As the flow does, the density is a little above the least that holds the cells.
PLACE_CELLS = """
set density [expr {min(1.0, max(0.6, [gpl::get_global_placement_uniform_density] + 0.03))}]
global_placement -density $density -skip_io
place_pins -hor_layers metal5 -ver_layers metal6
global_placement -density $density
detailed_placement
check_placement
"""


@dataclass
class Platform:
    folder: Path

    def lef(self, name: str) -> Path:
        return self.folder / f"lef/{name}.lef"

    def read_lefs(self, memories: list[str]) -> str:
        names = ["NangateOpenCellLibrary.tech", "NangateOpenCellLibrary.macro.mod", *memories]
        return "".join(f"read_lef {{{self.lef(name)}}}\n" for name in names)

    def grid_script(self) -> Path:
        return self.folder / "grid_strategy-M1-M4-M7.tcl"

    def power_grid(self) -> str:
        """Tap cells and the grid, by the platform's own scripts."""
        scripts = [self.folder / "tapcell.tcl", self.grid_script()]
        sources = "".join(f"source {{{script}}}\n" for script in scripts)
        check = "foreach net {VDD VSS} {check_power_grid -net $net -floorplanning}\n"
        return f"set env(TAP_CELL_NAME) TAPCELL_X1\n{sources}pdngen\n{check}"

    def floorplan(self, width: float, height: float) -> str:
        """The head of a DEF whose core area has this size in microns, with the platform's tracks."""
        sites, rows = round(width * UNITS / SITE_WIDTH), round(height * UNITS / ROW_HEIGHT)
        die = [sites * SITE_WIDTH + 2 * MARGIN_X, rows * ROW_HEIGHT + 2 * MARGIN_Y]
        lines = [
            f"VERSION 5.8 ;\nDESIGN top ;\nUNITS DISTANCE MICRONS {UNITS} ;",
            f"DIEAREA ( 0 0 ) ( {die[0]} {die[1]} ) ;",
        ]
        for row in range(rows):
            place = f"{MARGIN_X} {MARGIN_Y + row * ROW_HEIGHT} {'FS' if row % 2 else 'N'}"
            lines.append(f"ROW row{row} FreePDK45_38x28_10R_NP_162NW_34O {place} DO {sites} BY 1 STEP {SITE_WIDTH} 0 ;")
        for layer, *lengths in re.findall(
            r"(metal\d+)" + r" -\w+ (\S+)" * 4, (self.folder / "make_tracks.tcl").read_text()
        ):
            x_offset, x_pitch, y_offset, y_pitch = (round(float(length) * UNITS) for length in lengths)
            lines.append(f"TRACKS X {x_offset} DO {die[0] // x_pitch} STEP {x_pitch} LAYER {layer} ;")
            lines.append(f"TRACKS Y {y_offset} DO {die[1] // y_pitch} STEP {y_pitch} LAYER {layer} ;")
        return "\n".join(lines) + "\n"


def openroad(script: str, name: Path) -> str:
    """Runs a script in the folder of `name`, and gives the log, which it also leaves there."""
    name.with_suffix(".tcl").write_text(script)
    words = ["timeout", str(LONGEST_RUN), OPENROAD, "-exit", name.with_suffix(".tcl")]
    done = subprocess.run(words, cwd=name.parent, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    name.with_suffix(".log").write_text(done.stdout)
    return done.stdout
