//! `marquetry noc`: files as people write them, and bad ones.

use crate::support::{CORES, Folder, items};

const GRAPH: &str = "\
[[core]]\nname = \"a\"\narea = 1500.5\n[[core]]\nname = \"b\"\nwidth = 30\nheight = 70\n\
[[core]]\nname = \"c\"\nmacro = \"sram\"\nrow = 1\n[[core]]\nname = \"port\"\narea = 0\n\
[[flow]]\nfrom = \"a\"\nto = \"b\"\nbandwidth = 2.5\n[[flow]]\nfrom = \"c\"\nto = \"port\"\nbandwidth = 4\n";

#[test]
fn a_matrix_means_the_same_however_it_is_saved() {
    let folder = Folder::new();
    let size = |text: &str| folder.write("t.csv", text).run(0, "noc size t.csv --json").out;
    let clean = size("1.5,2,0\n3000000,0,4.25\n");
    for text in [
        "\u{feff}1.5, 2,\r\n\r\n3e6,-,4.25",
        "sep=;\n1,5;2;0\n3000000;;4,25\n",
        "1.5\t2\t0\n3 mm2\t0\t4.25µm²\n",
        "# from NumPy\n1.5e+00 2.0e+00 0.0e+00\n3.0e+06 0.0e+00 4.25e+00\n",
        "Areas of tiles,,,,\n,,,,\n,\"1.5\",2,0,\n,3000000,0,4.25,\n",
    ] {
        assert_eq!(size(text), clean, "{text}");
    }
    folder.write("t.csv", ",0,1\n0,5,6\n1,7,8\n").refuses("noc size t.csv", "looks like a header");
}

#[test]
fn a_bad_matrix_is_refused_at_its_place() {
    let folder = Folder::new();
    for (text, message) in [
        ("1,2,3\n4,5\n", "t.csv:2:1: the matrix is ragged: this row has 2 cells, and the first has 3"),
        ("1,2\n3,4,5\n", "t.csv:2:1: the matrix is ragged"),
        ("1\n3,4\n", "t.csv:2:1: the matrix is ragged"),
        ("1,2\n4,-4\n", "t.csv:2:3: the area of a tile: -4 is below zero"),
        ("1,nan\n", "t.csv:1:3: the area of a tile: `nan` is not a finite number"),
        ("1,1e999\n", "`1e999` is not a finite number"),
        ("1,-inf\n", "`-inf` is not a finite number"),
        ("1,2\n#DIV/0!,4\n", "t.csv:2:1: the area of a tile: `#DIV/0!` is not a plain number"),
        ("1,1e-99\n", "neither 0 nor from"),
        ("1;2.000\n", "`2.000` is ambiguous"),
        ("1,3x0\n", "t.csv:1:3: the size `3x0`: both sides must be above zero"),
        ("1,cpv\n", "t.csv:1:3: there is no core `cpv`"),
        ("\n", "there are no tiles"),
        (&"1,".repeat(2000), "at most 256 rows and columns"),
    ] {
        folder.write("t.csv", text).refuses(&format!("noc size t.csv {CORES} -o p.json"), message);
    }
    folder.write("t.csv", "1\n");
    for eta in ["0", "-0.1", "1.01", "nan"] {
        folder.refuses(&format!("noc size t.csv --eta {eta}"), "--eta").says("above 0, and at most 1");
    }
    folder.refuses("noc size t.csv --router-area -1", "below zero");
    folder.refuses("noc size t.csv --router-area 1 --router-area 2", "given twice");
    folder.refuses("noc size t.csv --area-unit ft2", "mm2");
    folder.refuses("noc size t.csv -o t.csv", "would overwrite the input");
    assert!(!folder.has("p.json"));
}

#[test]
fn lists_give_what_toml_does_and_repeated_flows_add_up() {
    let folder = Folder::with_file("g.toml", GRAPH);
    folder.write(
        "c.csv",
        "Cores\nCore name;Area (mm²);Width;Height;Macro;Row;Notes\na;0,0015005\nb;;30 um;0,07 mm\nc;;;;sram;1;x\nport;0\n",
    );
    folder.write("f.csv", "Bandwidth (MB/s),Source,Destination\n2,a,b\n4,c,port\n0.5,a,b\n9,a,a\n");
    let map = |files: &str| folder.run(0, &format!("noc map {files} {CORES} --json -o p.svg -o p.def"));
    assert_eq!(map("f.csv c.csv").says("from `a` to itself").out, map("g.toml").out);
    folder.holds("p.def", "COMPONENTS 3 ;").holds("p.def", "- c sram ");

    folder.write("f.csv", "from,to,bandwidth\ncpu,gpu,1\n");
    assert_eq!(items(&map("f.csv").json()["tiles"]).len(), 2);
}

#[test]
fn a_bad_graph_is_refused_at_its_place() {
    let folder = Folder::new();
    for (old, new, message) in [
        ("to = \"port\"", "to = \"prot\"", "g.toml:21:6: there is no core `prot`"),
        ("1500.5", "-1", "g.toml:3:8: the area of `a`: -1 is below zero"),
        ("1500.5", "inf", "`inf` is not a finite number"),
        ("= 2.5", "= nan", "g.toml:18:13: the bandwidth of the flow from `a` to `b`: `NaN` is not a finite number"),
        ("= 2.5", "= -2.5", "below zero"),
        ("area = 1500.5", "", "g.toml:2:8: `a` has no area"),
        ("height = 70", "", "`b` is neither a soft core nor a hard one"),
        ("row = 1", "area = 3", "`c` is neither"),
        ("\"sram\"", "\"a\"", "`a` is a soft core"),
        ("\"sram\"", "\"srma\"", "the nearest name is `sram`"),
        ("name = \"b\"", "name = \"a\"", "there is already a core `a`"),
        ("row = 1", "row = 2", "g.toml:11:7: `c` is pinned to row 2, and the last row is 1"),
        ("row = 1", "row = 0.5", "not a whole number"),
        ("row = 1", "rows = 1", "unknown field `rows`"),
        (GRAPH, "", "there is no core"),
    ] {
        folder.write("g.toml", GRAPH.replace(old, new)).refuses(&format!("noc map g.toml {CORES} --mesh 2x2"), message);
    }
    folder.write("g.toml", GRAPH);
    for (flags, message) in [
        ("--mesh 3x1", "g.toml:13:8: no tile is left for `port`: there are 4 cores, and a 3 x 1 mesh has only 3"),
        ("--mesh 2x3 --spare 3", "--spare: 4 cores leave 2"),
        ("--mesh 0x4", "rows x columns"),
        ("--mesh 99x99", "at most 4096 tiles"),
        ("--spare 5000", "no mesh of up to 4096 tiles"),
        (
            "--pin a=0,0 --pin b=0,0",
            "--pin: `b` is pinned to row 0, column 0, where other pinned cores take every tile",
        ),
        ("--pin a=0,0,1 --layers 1", "`a` is pinned to layer 1, and the last layer is 0"),
        ("--pin z=0,0", "--pin: there is no core `z`"),
        ("--area-weight 0 --traffic-weight 0", "every weight is 0"),
        ("--link-weight -1", "below zero"),
        ("--link-cap inf", "not a finite number"),
        ("--halo a=3", "`a` is soft"),
    ] {
        folder.refuses(&format!("noc map g.toml {CORES} {flags}"), message);
    }
    for (text, message) in [
        ("from,to,bandwidth\na,z,1\n", "f.csv:2:1: there is no core `z`"),
        ("from,to,bandwidth\na,b\n", "f.csv:2:1: this row has no bandwidth"),
        ("from,to,bandwidth\na,b,1,5\n", "this row has 4 cells"),
        ("from,to\na,b\n", "no column has the title `bandwidth`"),
        ("a,b,1\n", "no row names its columns"),
        ("name,area (acres)\nd,1\n", "the column `area (acres)`"),
    ] {
        folder.write("f.csv", text).refuses(&format!("noc map g.toml f.csv {CORES}"), message);
    }
}
