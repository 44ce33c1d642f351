"""Explores the paper's dies, beside one pass of rectpack over the same mixes."""

import argparse
import csv
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import rectpack
from harness import ROOT, build, print_table, race, run, timed

TABLE = ROOT / "fixtures/arm-cores.csv"
FILL = "A7"


def core_sizes() -> dict[str, tuple[int, int]]:
    """In microns."""
    rows = csv.reader(line for line in TABLE.read_text().splitlines() if not line.startswith(("#", "name")))
    return {name: (round(float(width) * 1000), round(float(height) * 1000)) for name, width, height in rows}


def rectpack_fill(side: int, mix: dict[str, str], sizes: dict[str, tuple[int, int]]) -> int | None:
    """As the paper uses it: the large cores, then as many of the fill as the empty die holds. None if it fails."""
    packer = rectpack.newPacker(
        rectpack.PackingMode.Offline, pack_algo=rectpack.SkylineBl, sort_algo=rectpack.SORT_NONE, rotation=True
    )
    packer.add_bin(side, side)
    large = [name for name in sizes if name != FILL for _ in range(int(mix[name]))]
    for name in large + [FILL] * ((side // sizes[FILL][0]) * (side // sizes[FILL][1])):
        packer.add_rect(*sizes[name], rid=name)
    packer.pack()
    placed = [rect[-1] for rect in packer.rect_list()]
    return placed.count(FILL) if len(placed) - placed.count(FILL) == len(large) else None


def read_mixes(table: Path) -> Iterator[dict[str, str]]:
    with table.open(newline="") as file:
        yield from csv.DictReader(file)


def measure(millimetres: int, folder: Path, rounds: int, sample_size: int) -> dict[str, str]:
    def explore(threads: int, *outputs: str) -> list[str | Path]:
        flags = f"--die {millimetres}x{millimetres}mm --fill {FILL} --all --method corner --rotate type"
        files: list[str | Path] = [word for name in outputs for word in ("-o", str(folder / name))]
        return ["explore", "--cores", TABLE, *flags.split(), f"--threads={threads}", *files]

    plans = [run(explore(2, "a.csv", "plans.jsonl")) for _ in range(3)]
    results = race(
        rounds,
        lambda: run(explore(1, "a.csv")).seconds,
        lambda: run(explore(2, "a.csv")).seconds,
        lambda: run(explore(1, "a.csv"), explore(1, "b.csv")).seconds,
    )
    (one, two, pair), (best_one, best_two, best_pair) = map(statistics.median, results), map(min, results)
    statuses = [mix["status"] for mix in read_mixes(folder / "a.csv")]
    chosen = set(random.Random(0).sample(range(len(statuses)), min(sample_size, len(statuses))))
    sample = [mix for index, mix in enumerate(read_mixes(folder / "a.csv")) if index in chosen]
    sizes, theirs = core_sizes(), list[int | None]()
    peer = timed(lambda: theirs.extend(rectpack_fill(1000 * millimetres, mix, sizes) for mix in sample))
    peer *= len(statuses) / len(sample)
    ours = [int(mix[FILL]) if mix[FILL] else None for mix in sample]
    gains = [a - b for a, b in zip(ours, theirs, strict=True) if a is not None and b is not None]
    return {
        "Mixes that fit by area": f"{len(statuses):,}",
        "Placed": f"{statuses.count('placed'):,}",
        "Proved impossible": f"{statuses.count('impossible'):,}",
        "One thread": f"{one:.3f} s",
        "One pass of rectpack": f"{peer:.1f} s",
        "Speed over rectpack": f"{peer / one:.0f}x",
        "Two threads": f"{two:.3f} s",
        "Speed over one thread: median / fastest runs": f"{one / two:.2f}x / {best_one / best_two:.2f}x",
        "The machine's gain from two processes: likewise": f"{2 * one / pair:.2f}x / {2 * best_one / best_pair:.2f}x",
        "Two threads, writing every plan": f"{statistics.median(usage.seconds for usage in plans):.2f} s",
        "Size of the plans": f"{(folder / 'plans.jsonl').stat().st_size / 1e6:.0f} MB",
        "Peak memory, writing every plan": f"{max(usage.megabytes for usage in plans):.0f} MB",
        "Placed of the sample, and by rectpack": " / ".join(f"{len(x) - x.count(None)}" for x in (ours, theirs)),
        "Mean fill cores over rectpack, where both place": f"{statistics.mean(gains):+.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dies", nargs="*", type=int, default=[16, 24, 32], help="sides in millimetres")
    parser.add_argument("--rounds", type=int, default=41)
    parser.add_argument("--sample", type=int, default=1000, help="how many mixes rectpack is timed on")
    options = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as folder:
        print_table({f"{die} mm": measure(die, Path(folder), options.rounds, options.sample) for die in options.dies})


if __name__ == "__main__":
    main()
