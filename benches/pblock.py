"""Chooses regions beside a CP-SAT model of the same choice.

The generated designs fit by construction. --designs names a file of further ones, each a line of JSON with `name`,
`part` and `partitions`: for each a list of modules, as in {"lut": 900, "dsp": 4}.
"""

import argparse
import json
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import build, print_table, run
from pblock_model import Design, planted, solve

# The part, the partitions, and the share of the part that the planted regions cover.
GENERATED = [
    (part, count, fill)
    for part, count in [("xc7a200t", 16), ("xc7k325t", 24), ("xczu9eg", 24)]
    for fill in (0.6, 0.9, 1.0)
]
LIMIT = 30


def measure(design: Design, peer: ProcessPoolExecutor, folder: Path) -> dict[str, str]:
    (folder / "design.toml").write_text(design.toml())
    arguments = ["pblock", "--device", design.part, "--threads=2", f"{folder}/design.toml", f"-o{folder}/out.json"]
    ours = [run(arguments) for _ in range(5)]
    theirs = [peer.submit(solve, design, LIMIT).result()]
    theirs += [peer.submit(solve, design, LIMIT).result() for _ in range(2 if theirs[0][2] < 20 else 0)]
    frames, is_proved, peer_seconds = sorted(theirs, key=lambda result: result[2])[len(theirs) // 2]
    metrics = json.loads((folder / "out.json").read_text())["metrics"]
    if frames is not None and (frames < metrics["frames_bound"] or (is_proved and metrics["frames"] < frames)):
        raise AssertionError(f"{design.name}: {metrics} contradicts CP-SAT's {frames}")
    seconds = statistics.median(usage.seconds for usage in ours)
    return {
        "frames": f"{metrics['frames']:,}" + ("" if metrics["optimal"] else f" (bound {metrics['frames_bound']:,})"),
        "CP-SAT's": "none" if frames is None else f"{frames:,}" + ("" if is_proved else " (not proved)"),
        "s": f"{seconds:.3f}",
        "CP-SAT's s": f"{peer_seconds:.2f}",
        "times as fast": f"{peer_seconds / seconds:.1f}",
        "MB": f"{max(usage.megabytes for usage in ours):.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=Path)
    path = parser.parse_args().designs
    stated = [json.loads(line) for line in path.read_text().splitlines()] if path else []
    build()
    # The model lives in another process, so that this one stays small.
    with ProcessPoolExecutor(1) as peer, tempfile.TemporaryDirectory() as folder:
        designs = [Design(each["name"], each["part"], each["partitions"]) for each in stated]
        designs += [peer.submit(planted, *each, seed=0).result() for each in GENERATED]
        rows = {design.name: measure(design, peer, Path(folder)) for design in designs}
    print_table({key: {name: row[key] for name, row in rows.items()} for key in rows[designs[0].name]})


if __name__ == "__main__":
    main()
