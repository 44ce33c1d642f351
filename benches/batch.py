"""What a batch costs beside its solving, what shards save, and how fast the report of a large exploration opens."""

import argparse
import csv
import json
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from harness import ROOT, build, print_table, race, run, run_alone

FIXTURES = ROOT / "fixtures"
HALOS = range(10)
EXPLORE = ["explore", "--cores", str(FIXTURES / "arm-cores.csv"), "--die=32mmx32mm", "--all"]


def dies(jobs: int) -> list[tuple[int, int]]:
    """From 1.2 to 2.2 mm a side, and all different."""
    return [(1200 + at * 37 % 1000, 1200 + (at * 61 + at // 1000) % 1000) for at in range(jobs // len(HALOS))]


def manifest(folder: Path, jobs: int, search: str = 'effort = "quick"') -> Path:
    """Each job fills a die with one core from LEF and GDS, and writes DEF and GDS."""
    path = folder / "jobs.toml"
    path.write_text(f"""
[job.fill]
command = "pack"
lef = {json.dumps([str(FIXTURES / "tech.lef"), str(FIXTURES / "cores.lef")])}
gds = {json.dumps(str(FIXTURES / "cores.gds"))}
fill = "sram"
formats = ["def", "gds"]
{search}
sweep.die = {json.dumps([f"{width}x{height}" for width, height in dies(jobs)])}
sweep.halo = {list(HALOS)}
""")
    return path


def overhead(folder: Path, jobs: int, rounds: int) -> dict[str, str]:
    path, lines = manifest(folder, jobs), "".join(f"{w} {h} {halo}\n" for w, h in dies(jobs) for halo in HALOS)
    cargo = ["cargo", "bench", "--quiet", "--bench=solving"]
    subprocess.run([*cargo, "--no-run"], cwd=ROOT, check=True)
    instances = set[int]()

    def solving() -> float:
        done = subprocess.run(cargo, cwd=ROOT, input=lines, text=True, stdout=subprocess.PIPE, check=True)
        seconds, count = done.stdout.split()
        instances.add(int(count))
        return float(seconds)

    def anew(threads: int) -> float:
        shutil.rmtree(folder / "build", ignore_errors=True)
        os.sync()
        return run(["batch", path, f"--threads={threads}"]).seconds

    contenders = [solving, lambda: anew(1), lambda: anew(2), lambda: run(["batch", path, "--threads=2"]).seconds]
    alone, one, two, again = map(statistics.median, race(rounds, *contenders))
    with (folder / "build/summary.csv").open() as file:
        if instances != {sum(int(row["instances"]) for row in csv.DictReader(file))}:
            raise RuntimeError("the baseline has solved other problems")
    return {
        "The sum of the solving times": f"{alone:.1f} s",
        "The batch on one thread": f"{one:.1f} s, {one / alone:.2f} times that",
        "On two threads": f"{two:.1f} s, {one / two:.2f} times as fast",
        "Again, with nothing changed": f"{again:.2f} s, {again / two:.1%} of that",
    }


def bare(folder: Path, jobs: int) -> dict[str, str]:
    """The jobs do not search, so that many take little time."""
    shutil.rmtree(folder / "build", ignore_errors=True)
    usage = run_alone(["batch", manifest(folder, jobs, 'method = "corner"'), "--threads=2"])
    return {"Peak memory": f"{usage.megabytes:.1f} MB", "Time for each job": f"{1e3 * usage.seconds / jobs:.1f} ms"}


def shards(folder: Path, count: int) -> dict[str, str]:
    """Shards run one after the other here, each on one thread as a task would."""
    whole = run([*EXPLORE, "--threads=1", "-o", folder / "whole.csv", "-o", folder / "whole.html"]).seconds
    files = [folder / f"{number}.json.gz" for number in range(1, count + 1)]
    each = [run([*EXPLORE, "--threads=1", f"--shard={at + 1}/{count}", "-o", file]) for at, file in enumerate(files)]
    merge = run([*EXPLORE, "--threads=1", "-o", folder / "merged.csv", "-o", folder / "merged.html", "--merge", *files])
    for kind in ("csv", "html"):
        if (folder / f"whole.{kind}").read_bytes() != (folder / f"merged.{kind}").read_bytes():
            raise RuntimeError("the merged result differs")
    seconds = [usage.seconds for usage in each]
    return {
        "Whole, on one thread": f"{whole:.0f} s",
        f"The slowest of {count} shards / their sum": f"{max(seconds):.0f} s / {sum(seconds):.0f} s",
        "The merge": f"{merge.seconds:.1f} s",
    }


def report(path: Path, rounds: int) -> dict[str, str]:
    from playwright.sync_api import sync_playwright

    frame = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
    opened, sorts = list[float](), list[float]()
    with sync_playwright() as playwright:
        for _ in range(rounds):
            quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
            page, started = browser.new_page(), time.perf_counter()
            page.goto(path.as_uri())
            before = page.locator("code").text_content()
            page.locator("tr.picked + tr").dispatch_event("click")
            page.evaluate(frame)
            opened.append(time.perf_counter() - started)
            if page.locator("code").text_content() == before:
                raise RuntimeError("the click has shown no other mix")
            started = time.perf_counter()
            page.locator(".sorter").last.dispatch_event("click")
            page.evaluate(frame)
            sorts.append(time.perf_counter() - started)
            browser.close()
    return {
        "Its report": f"{path.stat().st_size / 1e6:.1f} MB",
        "From opening it until a click has drawn another mix": f"{statistics.median(opened):.2f} s",
        "Sorting its table": f"{statistics.median(sorts):.2f} s",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", choices=["jobs", "bare", "explore"])
    options = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.only in (None, "jobs"):
            print_table({"1,000 jobs": overhead(folder, 1000, options.rounds)})
        if options.only in (None, "bare"):
            print_table({f"{jobs:,} jobs": bare(folder, jobs) for jobs in (100, 1000, 10_000)})
        if options.only in (None, "explore"):
            print_table({"32 mm": shards(folder, 8) | report(folder / "whole.html", options.rounds)})


if __name__ == "__main__":
    main()
