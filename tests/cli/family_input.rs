//! The families that `family` reads, and those that it refuses.

use crate::support::{CORES, Folder};

const BLOCKS: &str = "block = [{name = 'cpu', width = 40, height = 30}, {name = 'cache', area = 600}]\n";

#[test]
fn a_bad_line_of_toml_is_named_and_nothing_is_written() {
    for (line, cause) in [
        ("demand = {cpu = 1, cahce = 2}", "`cache`"),
        ("demand = {cpu = -1}", "below zero"),
        ("demand = {cpu = 1.5}", "not a whole number"),
        ("demand = {cpu = 'two'}", "not a whole number"),
        ("demand = {cpu = 6000, cache = 6000}", "more than 10000 instances"),
        ("aspect = [2, 0.5]", "reversed"),
        ("max_aspect = 0.5", "between 1 and 1000"),
        ("weight = -3", "from 0 up"),
        ("weight = nan", "from 0 up"),
        ("max_die = [100]", "the max_die of `p`"),
        ("colour = 'red'", "unknown field"),
    ] {
        let folder = Folder::new();
        let demand = if line.starts_with("demand") { "" } else { "demand.cpu = 1" };
        folder.write("f.toml", format!("{BLOCKS}[[product]]\nname = 'p'\n{line}\n{demand}\n"));
        folder.refuses("family f.toml -o m.def", "f.toml:4").says(cause);
        assert_eq!(folder.names(), ["f.toml", "fixtures"]);
    }
    for (line, cause) in [
        ("product = [{name = 'p', demand = {cpu = 0}}]", "`p` is empty"),
        ("product = [{name = 'p'}]", "`p` is empty"),
        ("product = [{name = 'p', demand.cpu = 1}, {name = 'p', demand.cpu = 2}]", "already a product `p`"),
        ("product = [{name = 'p', demand.cpu = 1}]\nconnection = [{from = 'cpu', to = 'cpu'}]", "two different"),
        ("version = 2", "version"),
    ] {
        let place = format!("f.toml:{}", 1 + line.lines().count());
        Folder::with_file("f.toml", format!("{BLOCKS}{line}")).refuses("family f.toml", &place).says(cause);
    }
}

#[test]
fn a_bad_block_is_named() {
    for (keys, cause) in [
        ("width = 5", "neither a hard block nor a soft one"),
        ("width = 5, height = 5, area = 25", "neither a hard block nor a soft one"),
        ("width = 5, height = -5", "below zero"),
        ("area = 0", "not an area above zero"),
        ("area = 9, aspect = [3, 1]", "reversed"),
        ("area = 9, edge = 'left'", "how far from the edge"),
    ] {
        let toml = format!("product = [{{name = 'p', demand.a = 1}}]\nblock = [{{name = 'a', {keys}}}]");
        Folder::with_file("f.toml", toml).refuses("family f.toml", "f.toml:2").says("`a`").says(cause);
    }
}

#[test]
fn a_bad_row_is_named() {
    for (row, cause) in [
        ("q,1,-2,", "below zero"),
        ("q,0.5,1,", "not a whole number"),
        ("q,,0,", "`q` is empty"),
        ("q,1,1,3..1", "reversed"),
        (",1,1,", "names no product"),
        ("q,1,1,,7", "5 cells"),
    ] {
        let folder = Folder::new();
        folder.write("b.toml", BLOCKS).write("d.csv", format!("product,cpu,cache,aspect\np,1,1,\n{row}\n"));
        folder.refuses("family b.toml d.csv", "d.csv:3").says(cause);
    }
    Folder::with_file("d.csv", "product,cpu,srma\np,1,1\n")
        .refuses(&format!("family d.csv {CORES}"), "d.csv:1")
        .says("`sram`");
}

#[test]
fn a_column_is_never_misread_in_silence() {
    let folder = Folder::new();
    let run = |status, csv: &str| folder.write("d.csv", csv).run(status, "family d.csv --core a=1x1 --core b=2x2");
    run(2, "a,b\n1,2\n3,4\n").says("d.csv:1").says("no column names the products");
    run(2, "product,a,b\np,1,two\n").says("d.csv:1").says("`b` holds words");
    run(2, "chip,a,b,owner\np,1,2,ann\n").says("`owner` holds words");
    run(0, "chip,a,b,notes\np,1,2,ann\n").prints("3 instances");
    run(2, ",a,b,volume\n100,1,2,500\n200,2,1,\n").says("d.csv:3").says("`200` has no `volume`");
    run(0, "product,a,b\n# a comment,,\n#1,4,0\n\"#x\",0,2\n").prints("#1").prints("#x").prints("6 instances");
    run(2, "product,a,b\n#old,4,0\np,1,1\n").says("d.csv:2").says("may be data or a comment");
}

#[test]
fn a_block_that_no_product_uses_is_warned_of_and_left_out() {
    let folder =
        Folder::with_file("f.toml", format!("{BLOCKS}product = [{{name = 'p', demand = {{cpu = 2, cache = 0}}}}]"));
    folder.run(0, "family f.toml").says("f.toml:1").says("no product uses the block `cache`").prints("2 instances");
}

#[test]
fn every_form_of_the_demands_gives_one_floorplan() {
    let folder = Folder::with_file("b.toml", BLOCKS);
    let plan = |name: &str, text: &str| {
        folder.write(name, text).run(0, &format!("family b.toml {name} --effort quick --json"))
    };
    let first = plan(
        "d.toml",
        "product = [{name = 'small one', volume = 2.5, demand.cpu = 1},
                    {name = 'large', aspect = [0.5, 2], demand = {cpu = 3, cache = 2}}]",
    );
    for (name, text) in [
        ("d.csv", "product,weight,cpu,cache,aspect\nsmall one,2.5,1,,\nlarge,1,3,2,0.5..2\n"),
        ("d.tsv", "\tcache\tcpu\tmax aspect\tvolume\nsmall one\t-\t1\t\t250%\nlarge\t2.0\t3\t2\t1\n"),
        (
            "excel.csv",
            "\u{feff}Family plan;;;;;\r\nSKU;Volume (M);cpu;cache;Aspect;Notes\r\n\
             small one;2,5;1;0;;\"new; cheap\"\r\n;;;;;\r\nlarge;1;3;2;0,5..2;\r\n",
        ),
    ] {
        let run = plan(name, text);
        assert_eq!((&run.out, run.err.as_str()), (&first.out, ""), "{name}");
    }
}

#[test]
fn the_papers_methods_refuse_what_they_would_ignore() {
    Folder::new().refuses(&format!("family fixtures/family.toml {CORES} --method hybrid"), "no connections");
}
