"""Reads generated LEF and GDS files of 100 MB, beside KLayout."""

import argparse
import itertools
import random
import statistics
import struct
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import build, print_table, race, run, timed
from klayout import db


def lef_rects(numbers: random.Random, count: int) -> str:
    corners = ((numbers.randrange(80_000) / 200, numbers.randrange(80_000) / 200) for _ in range(count))
    return "".join(f"        RECT {x:.3f} {y:.3f} {x + 0.38:.3f} {y + 1.06:.3f} ;\n" for x, y in corners)


def lef_macros(pins: int, obstructions: int) -> Iterator[bytes]:
    numbers = random.Random(0)
    yield b"VERSION 5.8 ;\n"
    for number in itertools.count():
        text = f"MACRO m{number}\n  CLASS BLOCK ;\n  ORIGIN 0 0 ;\n  SIZE 402 BY 402 ;\n  SYMMETRY X Y R90 ;\n"
        for pin in range(pins):
            text += f"  PIN d[{pin}]\n    DIRECTION INPUT ;\n    USE SIGNAL ;\n    PORT\n      LAYER met3 ;\n"
            text += f"{lef_rects(numbers, 1)}    END\n  END d[{pin}]\n"
        yield f"{text}  OBS\n    LAYER met1 ;\n{lef_rects(numbers, obstructions)}  END\nEND m{number}\n".encode()


def record(kind: int, data: bytes = b"") -> bytes:
    """`kind` is the record type and the data type."""
    return struct.pack(">HH", 4 + len(data), kind) + data


def gds_cells(shapes: int, references: int) -> Iterator[bytes]:
    """Cells of rectangles and paths, with references to the first. `write` ends the library."""
    numbers, nanometres = random.Random(0), bytes.fromhex("3e4189374bc6a7f03944b82fa09b5a54")
    yield record(0x0002, b"\2\x58") + record(0x0102, bytes(24)) + record(0x0206, b"test") + record(0x0305, nanometres)
    for number in itertools.count():
        cell = [record(0x0502, bytes(24)), record(0x0606, b"c%07d" % number)]
        for element in range(shapes + (references if number else 0)):
            x, y = numbers.randrange(400_000), numbers.randrange(400_000)
            layer = record(0x0D02, struct.pack(">H", numbers.randrange(20))) + record(0x0E02, bytes(2))
            if element >= shapes:
                head, points = record(0x0A00) + record(0x1206, b"c0000000"), [x, y]
            elif element % 8 == 0:
                head, points = record(0x0900) + layer + record(0x0F03, b"\0\0\0\x8c"), [x, y, x + 900, y, x + 900, 0]
            else:
                head, points = record(0x0800) + layer, [x, y, x + 380, y, x + 380, y + 170, x, y + 170, x, y]
            cell += [head, record(0x1003, struct.pack(f">{len(points)}i", *points)), record(0x1100)]
        yield b"".join(cell) + record(0x0700)


FILES: dict[str, tuple[str, Callable[[], Iterator[bytes]]]] = {
    "LEF, mostly pins": ("lef", lambda: lef_macros(pins=300, obstructions=10)),
    "LEF, mostly obstructions": ("lef", lambda: lef_macros(pins=100, obstructions=20_000)),
    "GDS, mostly shapes": ("gds", lambda: gds_cells(shapes=20_000, references=100)),
    "GDS, mostly references": ("gds", lambda: gds_cells(shapes=20, references=2_000)),
}


def write(path: Path, parts: Iterator[bytes], size: float) -> None:
    with path.open("wb") as file:
        while file.tell() < size:
            file.write(next(parts))
        file.write(b"END LIBRARY\n" if path.suffix == ".lef" else record(0x0400))


def klayout_seconds(path: Path) -> float:
    layout = db.Layout()
    seconds = timed(lambda: layout.read(str(path)))
    if layout.cells() < 2:
        raise RuntimeError(f"KLayout found nothing in {path}")
    return seconds


def compare(path: Path, arguments: list[str], memory: float, rounds: int) -> dict[str, str]:
    ours, theirs = map(statistics.median, race(rounds, lambda: run(arguments).seconds, lambda: klayout_seconds(path)))
    megabytes = path.stat().st_size / 1e6
    return {
        "Marquetry": f"{megabytes / ours:.0f} MB/s",
        "KLayout": f"{megabytes / theirs:.0f} MB/s",
        "Marquetry's peak memory": f"{memory:.0f} MB",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=100)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as folder:
        jobs = {}
        for number, (name, (kind, parts)) in enumerate(FILES.items()):
            path = Path(folder, f"{number}.{kind}")
            write(path, parts(), options.megabytes * 1e6)
            arguments = ["lib", f"--{kind}", str(path), "--json", "--threads=1"]
            jobs[name] = path, arguments, run(arguments).megabytes
        print_table({name: compare(*job, options.rounds) for name, job in jobs.items()})


if __name__ == "__main__":
    main()
