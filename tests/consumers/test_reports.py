"""Chromium opens each kind of report and uses its controls, with no error and no request."""

import csv
import json
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from playwright.sync_api import expect, sync_playwright

CORES = "--lef tech.lef --lef cores.lef"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
# The space around a scene that fills its view, in pixels.
MARGIN = 36


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    assert program, "install Debian's chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def report(browser, marquetry):
    """Runs a command, and opens a lone copy of its report."""
    page, faults, requests, opened = browser.new_page(viewport={"width": 1400, "height": 900}), [], [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda request: requests.append(request.url))
    page.set_default_timeout(20_000)

    def run(line, status=0, name="alone/report.html"):
        Path("alone").mkdir(exist_ok=True)
        marquetry(f"{line} -o {name}", status)
        opened.append(Path(name).resolve().as_uri())
        page.goto(opened[-1])
        expect(page.locator("h1")).not_to_be_empty()
        return page

    yield run
    page.evaluate(FRAME)
    page.close()
    assert faults == [] and [url for url in requests if not url.startswith("data:")] == opened


def picture(page, selector=".viewer canvas"):
    page.evaluate(FRAME)
    return page.locator(selector).first.evaluate("canvas => canvas.toDataURL()")


def pixel_of(page, size, x, y):
    """Where a point of a ground of this size lies on the page, while all of it is shown."""
    page.evaluate(FRAME)
    box = page.locator(".viewer canvas").bounding_box()
    scale = min((box["width"] - 2 * MARGIN) / size[0], (box["height"] - 2 * MARGIN) / size[1])
    return box["x"] + box["width"] / 2 + (x - size[0] / 2) * scale, box["y"] + box["height"] / 2 - (
        y - size[1] / 2
    ) * scale


def hover(page, size, x, y):
    page.mouse.move(*pixel_of(page, size, x, y))
    return page.locator(".viewer .tip div").all_text_contents()


def hover_over(page, plan, instance):
    size = (plan["die"]["width"], plan["die"]["height"])
    return hover(page, size, instance["x"] + instance["width"] / 2, instance["y"] + instance["height"] / 2)


def rows(page, title):
    return page.get_by_role("region", name=title).locator("tbody tr")


def cells(page, title):
    return rows(page, title).evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")


def test_a_placement_has_layers_and_the_connections_of_a_picked_macro(report):
    Path("c.toml").write_text("[[macro]]\nmatch = 'u0/rom[0]'\nregion = [5, 5, 40, 40]")
    page = report("place --lef tech.lef --lef soc.lef --def soc.def --halo 1 --constraints c.toml -o plan.json")
    plan = json.loads(Path("plan.json").read_text())
    size = (plan["die"]["width"], plan["die"]["height"])
    expect(page.locator("header dl")).to_contain_text(f"wire estimate{plan['metrics']['wire_estimate'] // 1000} ")

    whole = picture(page)
    for name, is_on in [("cell density", True), ("congestion", False), ("regions", True), ("I/O pins", True)]:
        switch = page.locator(".legend").get_by_role("button", name=name)
        expect(switch).to_have_attribute("aria-pressed", str(is_on).lower())
        switch.click()
        expect(switch).to_have_attribute("aria-pressed", str(not is_on).lower())
        assert picture(page) != whole, name
        switch.click()
        assert picture(page) == whole
    lines = hover(page, size, 20_000, 20_000)
    assert "region for `u0/rom[0]`" in lines and re.fullmatch(r"cell density \d+%", lines[-1])
    name, x, y = re.search(r"- (\S+) \+ NET [^;]*\( (\d+) (\d+) \) \w+ ;", Path("soc.def").read_text()).groups()
    assert f"I/O pin {name}" in hover(page, size, int(x), int(y))

    connections = page.locator(".legend").get_by_role("button", name="connections")
    macro = plan["instances"][2]
    page.mouse.click(*pixel_of(page, size, macro["x"] + macro["width"] / 2, macro["y"] + macro["height"] / 2))
    expect(connections).to_have_text(re.compile(rf"connections of {re.escape(macro['name'])}: [1-9]\d* nets"))
    expect(rows(page, "Instances").nth(2)).to_have_class("picked")
    with_lines = picture(page)
    connections.click()
    assert picture(page) not in (with_lines, whole)
    rows(page, "Instances").nth(0).click()
    expect(connections).to_contain_text(plan["instances"][0]["name"])


def test_a_plan_names_every_instance_and_pans_and_zooms(report):
    flags = "--die 1400x1100 --halo 5 --fixed sram@600,500 --keep-out 0,0,200x100 --count cpu=2 --fill sram"
    page = report(f"pack {CORES} {flags} --effort quick -o plan.json")
    plan = json.loads(Path("plan.json").read_text())
    for instance in plan["instances"][::3]:
        name, _, place = hover_over(page, plan, instance)
        assert name == instance["name"] and place.endswith(f"({instance['x'] / 1000:g}, {instance['y'] / 1000:g})")
    expect(page.locator(".legend")).to_contain_text(f"{len(plan['instances']) - 2} \N{MULTIPLICATION SIGN} sram")

    def under_pointer():
        page.mouse.move(at[0] + 1, at[1])
        page.mouse.move(*at)
        return [float(number) for number in re.findall(r"-?[\d.]+", page.locator(".place").text_content())]

    at, bar = pixel_of(page, (1400, 1100), 300, 400), page.locator(".scale").text_content()
    assert under_pointer() == pytest.approx([300, 400], abs=3)
    page.mouse.wheel(0, -800)
    expect(page.locator(".scale")).not_to_have_text(bar)
    assert under_pointer() == pytest.approx([300, 400], abs=3)
    page.mouse.down()
    page.mouse.move(at[0] + 100, at[1])
    page.mouse.up()
    assert under_pointer()[0] < 280
    page.get_by_role("button", name="Show all").click()
    whole = picture(page)
    for control in (
        page.get_by_role("button", name="Zoom in"),
        page.locator(".legend button").first,
        rows(page, "Instances").last,
    ):
        control.click()
        assert picture(page) != whole
        page.get_by_role("button", name="Show all").click()


def test_an_exploration_sorts_and_filters_and_its_command_writes_the_mix_that_is_shown(report, marquetry):
    flags = "--cores arm-cores.csv --die 16mmx16mm --halo 20 --fixed A7@0,0 --fill A7 --effort quick"
    page = report(f"explore {flags} --all -o table.csv -o plans.jsonl")
    with Path("table.csv").open() as file:
        table = list(csv.DictReader(file))
    page.get_by_label("Filter Mali").fill("2..3")
    page.get_by_label("Filter A15").fill(">0")
    page.get_by_label("Filter status").fill("PLA")
    wanted = [row for row in table if row["Mali"] in ("2", "3") and row["A15"] != "0" and row["status"] == "placed"]
    page.get_by_role("button", name="A7", exact=True).dblclick()
    assert [int(row[3]) for row in cells(page, "Mixes")] == sorted((int(row["A7"]) for row in wanted), reverse=True)

    rows(page, "Mixes").nth(4).click()
    counts = dict(zip(["A15", "A72", "Mali", "A7"], map(int, cells(page, "Mixes")[4]), strict=False))
    [plan] = [
        own
        for own in map(json.loads, Path("plans.jsonl").read_text().splitlines())
        if own["metrics"]["counts"] == counts
    ]
    assert all(hover_over(page, plan, own)[0] == own["name"] for own in plan["instances"][::4])
    subprocess.run(page.locator("code").text_content() + " -o mix.json", shell=True, check=True, capture_output=True)
    assert json.loads(Path("mix.json").read_text())["instances"] == plan["instances"]
    assert Path("mix.def").read_text().count("FIXED") == len(plan["instances"])
    page.get_by_role("button", name="Copy the command").click()

    # One row is left, so its point is in the middle of the plot.
    page.get_by_label("Up").select_option("utilization")
    for name in ("A15", "A72", "Mali"):
        page.get_by_label(f"Filter {name}").fill(wanted[0][name])
    page.evaluate(FRAME)
    box = page.locator(".plot canvas").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2 + 22, box["y"] + box["height"] / 2 - 6)
    expect(page.locator(".stage h2")).to_contain_text(f"{wanted[0]['A7']} \N{MULTIPLICATION SIGN} A7")
    page.get_by_label("Filter A72").fill("")
    page.get_by_label("Filter status").fill("impossible")
    rows(page, "Mixes").first.click()
    expect(page.locator(".stage h2")).to_contain_text("nothing to draw")
    expect(page.locator("code")).to_be_hidden()


def test_a_product_shows_its_cut(report):
    page = report(f"family family.toml {CORES} --effort quick -o plan.json")
    plan = json.loads(Path("plan.json").read_text())
    size, lite = (plan["die"]["width"], plan["die"]["height"]), plan["products"][0]

    def darkest(instance):
        """The least channel of a colour just inside the instance."""
        x, y = pixel_of(page, size, instance["x"] + instance["width"] * 0.8, instance["y"] + instance["height"] * 0.8)
        read = """(canvas, [x, y]) => {
            const box = canvas.getBoundingClientRect(), copy = new OffscreenCanvas(1, 1).getContext("2d");
            copy.drawImage(canvas, Math.round(box.x - x), Math.round(box.y - y));
            return Math.min(...copy.getImageData(0, 0, 1, 1).data);
        }"""
        return page.locator(".viewer canvas").evaluate(read, [x, y])

    large = [own for own in plan["instances"] if own["core"] == "cpu"]
    inside = next(own for own in large if own["name"] in lite["instances"])
    outside = max(large, key=lambda own: abs(own["x"] - lite["x"]) + abs(own["y"] - lite["y"]))
    assert darkest(inside) == darkest(outside) < 100
    rows(page, "Products").first.click()
    expect(page.locator(".stage h2")).to_have_text("product lite")
    assert darkest(inside) < 100 < 200 < darkest(outside)


def test_moves_are_stepped_through(report):
    page = report("defrag --device xc7z020 now.xdc -o next.json")
    moves = json.loads(Path("next.json").read_text())["moves"]

    def names_at(x, y):
        return " ".join(hover(page, (2 * 74, 150), 2 * x + 1, y + 20))

    for step, move in enumerate(moves, 1):
        assert move["module"] in names_at(move["from_x"], move["from_y"])
        page.get_by_role("button", name="Next", exact=True).click()
        expect(page.locator(".moment")).to_contain_text(f"Step {step} of {len(moves)}: move {move['module']}")
        assert move["module"] in names_at(move["x"], move["y"]) and move["module"] not in names_at(
            move["from_x"], move["from_y"]
        )
    rows(page, "Moves").first.click()
    expect(page.locator(".moment")).to_contain_text("Step 1 ")
    page.get_by_role("button", name="Play or pause").click()
    expect(page.locator(".moment")).to_contain_text(f"Step {len(moves)} ")


def test_the_slider_shows_the_tasks_that_run_at_each_time(report):
    line = "simulate --device xc7z020 --generate large --tasks 300 --load 1 --deadlines 0..100000"
    page = report(f"{line} --defrag reject --effort quick -o run.json")
    run = json.loads(Path("run.json").read_text())
    assert run["moves"] and run["rejected"]
    for time in [own["start"] for own in run["placements"][::40]] + [run["moves"][0]["time"]]:
        page.get_by_label("Time", exact=True).fill(str(time))
        running = sum(own["start"] <= time < own["end"] for own in run["placements"])
        rejected = sum(own["time"] <= time for own in run["rejected"])
        expect(page.locator(".moment")).to_have_text(f"Time {time}: {running} running, {rejected} rejected so far")
    rows(page, "Rejected").first.click()
    expect(page.locator(".moment")).to_contain_text(f"Time {run['rejected'][0]['time']}:")

    page = report(f"{line} --policy cbaps,first-fit")
    before = picture(page)
    rows(page, "Policies").last.click()
    expect(page.locator(".stage h2")).to_have_text("xc7z020 under first-fit")
    assert picture(page) != before and page.locator("img").evaluate("image => image.naturalWidth") > 0


def test_needs_stand_beside_what_each_region_offers(report):
    page = report("pblock --device xc7z020 design.toml -o regions.json")
    shown = {(row[0], row[1]): (float(row[2]), int(row[4])) for row in cells(page, "Needs")}
    for region in json.loads(Path("regions.json").read_text())["regions"]:
        assert all(
            shown[region["partition"], own] == (region["need"][own], region["offered"][own]) for own in ("lut", "dsp")
        )
        assert region["partition"] in hover(page, (2 * 74, 150), 2 * region["x"] + 1, region["y"] + 9)
    before = picture(page)
    rows(page, "Needs").first.click()
    assert picture(page) != before


def test_each_violation_is_marked_where_it_is(report):
    def plan(*places):
        own = [
            {"name": f"<b>{x}", "core": "a", "x": x, "y": y, "width": 20, "height": 20, "orient": "N"}
            for x, y in places
        ]
        return json.dumps(
            {"units_per_micron": 100, "die": {"x": 0, "y": 0, "width": 100, "height": 100}, "instances": own}
        )

    Path("plans.jsonl").write_text("\n".join([plan((0, 0)), plan((0, 0), (10, 10)), plan((60, 60), (70, 50))]))
    page = report("check plans.jsonl", status=1)
    assert hover(page, (100, 100), 15, 15)[-1].startswith("1. overlap: `<b>0`")
    assert not any("overlap" in line for line in hover(page, (100, 100), 5, 5))
    rows(page, "Violations").last.click()
    expect(page.locator(".stage h2")).to_have_text("plan 3")
    page.get_by_role("button", name="Show all").click()
    assert hover(page, (100, 100), 75, 65)[-1].startswith("2. overlap")

    page = report("check --device xc7z020 by-hand.xdc")
    assert hover(page, (2 * 74, 150), 2 * 5, 25)[-1].startswith("1. HDPR-26")


@pytest.mark.parametrize(
    ("line", "has_picture"),
    [
        (f"lib {CORES} --all", True),
        ("lib --report fir.rpt", False),
        ("device list", False),
        ("device show xczu3eg", True),
        ("place --lef tech.lef --lef soc.lef --def soc.def --effort quick", True),
        ("explore --lef cores.lef --cores figures.csv --die 1000x800 --maximize perf --minimize power", True),
        ("explore --core a=3x2 --die 10x10", True),
        ("noc size tiles.csv --lef cores.lef", True),
        ("noc map app.toml --mesh 2x3x2 --effort quick", True),
        ("noc map app.toml --mesh 3x4 --effort quick --pareto", True),
        ("defrag --device virtex.xml layout.json --make-room 5x7", True),
        ("simulate --device virtex.xml tasks.json --keep lru --column-time 2", True),
        ("simulate --device xc7z020 trace.csv", True),
        ("pblock --device xc7z020 --stream trace.csv --effort quick", True),
    ],
)
def test_every_other_report_opens_and_each_of_its_tables_works(report, line, has_picture):
    page = report(line)
    assert page.locator(".viewer").count() == has_picture
    assert not has_picture or len(picture(page)) > 10_000
    sheets = page.locator(".sheet:has(tbody tr)").all()
    assert sheets
    for sheet in sheets:
        sheet.locator(".sorter").first.dispatch_event("click")
        expect(sheet.locator("[aria-sort]")).to_have_count(1)
        sheet.locator("tbody tr").last.dispatch_event("click")
        page.evaluate(FRAME)


def test_the_index_shows_every_job_and_links_to_its_files(report):
    names = ["../x", "<script>alert(1)</script>", "<img/src=x>", "=1+1", "large"]
    Path("ip").mkdir()
    Path("ip/a.lef").write_text(
        "".join(f"MACRO {name}\n SIZE {20 * at} BY 70 ;\nEND {name}\n" for at, name in enumerate(names, 1))
    )
    Path("ip/cut.lef").write_text("MACRO <i>")
    page = report("batch ip --die 90x150 --effort quick --out a#b%20", status=1)
    expect(page.locator(".card")).to_have_count(5)
    expect(page.locator(".card canvas")).to_have_count(4)
    page.locator(".card").nth(1).click()
    assert hover(page, (90, 150), 20, 35)[0] == f"{names[1]}_0"
    links = page.locator("a").evaluate_all("links => links.map(link => link.href)")
    assert len(links) == 20 and all(Path(unquote(urlparse(link).path)).is_file() for link in links)
    page.locator(".card").last.click()
    expect(page.locator(".notes")).to_contain_text("proved not to fit")
    catalogue = cells(page, "Catalogue")
    assert [row[0] for row in catalogue] == [*names, ""] and catalogue[-1][-1].startswith("ip/cut.lef:1:")
    assert page.locator("script, img, i").count() == 2


def test_a_mix_on_its_tracks_with_room_for_logic_is_rebuilt_by_its_command(report):
    flags = f"{CORES} --only gpu --fill sram --die 900x700 --halo 2.3 --logic 0.1mm2 --edge gpu --effort quick"
    page = report(f"explore {flags} -o plans.jsonl")
    plans = [json.loads(line) for line in Path("plans.jsonl").read_text().splitlines()]
    assert len(plans) >= 3
    for index, plan in enumerate(plans):
        rows(page, "Mixes").nth(index).click()
        if page.locator("code").is_visible():
            command = page.locator("code").text_content() + " -o mix.json"
            subprocess.run(command, shell=True, check=True, capture_output=True)
            rebuilt = json.loads(Path("mix.json").read_text())
            assert (rebuilt["instances"], rebuilt["logic"]) == (plan["instances"], plan["logic"])
    assert Path("mix.json").exists()


@pytest.mark.parametrize("chip", ["--halo 5 --effort quick", "--area 1.2mm2"])
def test_a_design_has_its_schedule_as_a_chart(report, chip):
    page = report(f"codesign processors.toml camera.csv {CORES} --deadline 33 {chip}")
    chart = page.get_by_alt_text("A chart")
    assert chart.evaluate("image => image.naturalWidth") > 0 and "denoise @0.4" in unquote(chart.get_attribute("src"))
    assert len(cells(page, "Tasks")) == 9 and page.locator(".stage").count() == ("--halo" in chip)


@pytest.mark.parametrize(
    "line, title",
    [
        ("explore --cores figures.csv --maximize perf --minimize die_area --limit perf=12", "Mixes"),
        ("codesign processors.toml camera.csv --deadline 33 --minimize energy --minimize die_area", "The front"),
    ],
)
def test_each_point_of_a_front_of_dies_shows_its_own(report, line, title):
    page = report(f"{line} {CORES} --halo 5 --effort quick -o table.csv")
    with Path("table.csv").open() as file:
        second = list(csv.DictReader(file))[1]
    rows(page, title).nth(1).click()
    expect(page.locator(".stage h2")).to_contain_text(f"{second['die_width']} x {second['die_height']} um")
