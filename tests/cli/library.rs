use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::json;

use crate::support::{CORES, Folder, assert_includes, block, column, gds, pick, rect, reference};

#[test]
fn blocks_are_listed_with_their_layouts_and_the_rest_on_request() {
    let folder = Folder::new();
    let run = folder.run(0, &format!("lib {CORES} --json"));
    let listed = run.json();
    let cores = &listed["cores"];
    assert_includes(&listed, json!({"format": "marquetry-library", "version": 1}));
    assert_eq!(run.err, "");
    assert_eq!(column(cores, "name"), json!(["cpu", "gpu", "dsp", "sram"]));
    assert_eq!(column(cores, "width"), json!([420.0, 510.0, 240.0, 130.5]));
    assert_eq!(column(cores, "gds_cell"), json!(["cpu", "gpu", "dsp_layout", "sram"]));
    assert_eq!(cores[3]["symmetry"], json!(["X", "Y"]));
    folder.run(0, &format!("lib {CORES}")).prints("sram  130.5   96.25  lef").prints("4 cores; --all adds 1");
    assert_eq!(folder.answer(&format!("lib {CORES} --all"))["cores"][4]["class"], "cell");
}

#[test]
fn a_size_comes_from_the_lef_else_the_outline_else_the_bounding_box() {
    let folder = Folder::new();
    let shapes = vec![rect(9, [0, 0, 10_000, 20_000]), rect(1, [-500, 0, 10_000, 20_000])];
    folder.write("a.gds", gds(vec![("a", shapes)])).write("a.lef", block("a", "SIZE 11 BY 20 ;"));
    let measure = |flags: &str, width: f64, source: &str| {
        let run = folder.run(0, &format!("lib --gds a.gds {flags} --json"));
        assert_includes(&run.json()["cores"][0], json!({"width": width, "size_from": source}));
        run
    };
    measure("", 10.5, "bounding-box");
    measure("--outline-layer 9/0", 10.0, "outline-layer").says("overhang its box by 0.5 um");
    measure("--outline-layer 9/1", 10.5, "bounding-box").says("no shape of its own on layer 9/1");
    measure("--outline-layer 9 --lef a.lef", 11.0, "lef").says(
        "`a` and its LEF disagree: in a.gds its outline is (0, 0) to (10, 20) um, but its box is (0, 0) to (11, 20) um",
    );
}

#[test]
fn a_layout_that_lies_off_its_lef_is_a_warning() {
    let folder = Folder::with_file("a.gds", gds(vec![("a", vec![rect(1, [-5_000, 0, 5_000, 10_000])])]));
    let warnings = |statements: &str| {
        folder.write("a.lef", block("a", &format!("SIZE 10 BY 10 ; {statements}")));
        folder.run(0, "lib --lef a.lef --gds a.gds")
    };
    assert_eq!(warnings("ORIGIN 5 0 ; FOREIGN a ;").err, "");
    assert_eq!(warnings("ORIGIN 1 1 ; FOREIGN a -5 0 ;").err, "");
    warnings("ORIGIN 5 0 ; FOREIGN a 0 0 ;").says("its shapes span (-5, 0) to (5, 10) um");
    warnings("FOREIGN b -5 0 ;").says("no GDS has its FOREIGN `b`");
}

#[test]
fn a_top_cell_is_preferred_to_a_namesake_inside_another_core() {
    let folder =
        Folder::with_file("x.gds", gds(vec![("a", vec![rect(1, [0, 0, 1_000, 1_000])]), ("b", vec![reference("a")])]));
    folder.write("y.gds", gds(vec![("a", vec![rect(1, [0, 0, 2_000, 2_000])]), ("empty", vec![])]));
    let run = folder.run(0, "lib --gds x.gds --gds y.gds --json");
    assert_eq!(column(&run.says("y.gds: `empty` holds no shapes").json()["cores"], "width"), json!([1.0, 2.0]));
}

#[test]
fn an_overlap_outline_is_used_where_it_can_be() {
    let folder = Folder::new();
    let shape = |shapes: &str| {
        folder.write("a.lef", block("a", &format!("SIZE 4 BY 4 ; OBS LAYER outline ; {shapes} END")));
        let run = folder.run(0, "lib --lef fixtures/tech.lef --lef a.lef --json");
        (run.json()["cores"][0]["shape"] == "rectilinear", run.err.contains("outline"))
    };
    assert_eq!(shape("POLYGON 0 0 4 0 4 2 2 2 2 4 0 4 ;"), (true, false));
    assert_eq!(shape("RECT ITERATE 0 0 2 4 DO 2 BY 1 STEP 2 0 ;"), (false, false));
    assert_eq!(shape("RECT 0 0 9 2 ;"), (true, false));
    assert_eq!(shape("POLYGON 0 0 4 0 0 4 ;"), (false, true));
    assert_eq!(shape("RECT ITERATE 0 0 1 1 DO 2000000000 BY 2000000000 STEP 1 1 ;"), (false, true));
}

#[test]
fn tables_are_read_as_people_save_them() {
    let folder = Folder::new();
    let utf16: Vec<u8> =
        "\u{feff}name\twidth\theight\r\na\t1500\t2,5\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let tables: [&[u8]; 7] = [
        b"name,width,height\na,1500,2.5",
        b"\xef\xbb\xbfHeight, Width , Core name,power\r\n\r\n2.5, 1500, \"a\",3\r\n,,,\r\n",
        b"Our cores\n\nname;width (mm);height [\xb5m]\na;1,500;2,5\n",
        b"# sizes\n,name,width_mm,height\n,a,1.5,2500 nm\n# end",
        b"sep=;\rname;w;h\ra;1.5mm;2.5um\r",
        b"name,width,height\na,1500,2.5\na,1.5mm,2.5um\n",
        &utf16,
    ];
    for table in tables {
        let cores = &folder.write("t.csv", table).answer("lib --cores t.csv")["cores"];
        assert_eq!(
            pick(cores, &["name", "width", "height"]),
            json!([["a", 1500.0, 2.5]]),
            "{}",
            String::from_utf8_lossy(table)
        );
    }
}

#[test]
fn its_own_csv_is_a_table_of_cores() {
    let folder = Folder::new();
    folder.run(0, &format!("lib {CORES} -o cores.csv"));
    assert_eq!(column(&folder.answer("lib --cores cores.csv")["cores"], "height"), json!([360.0, 290.0, 185.0, 96.25]));
}

#[test]
fn gzip_is_known_by_its_contents_and_may_have_several_members() {
    let folder = Folder::new();
    let zip = |bytes: &[u8]| {
        let mut encoder = GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let plain = folder.run(0, &format!("lib {CORES} --json")).out;
    for name in ["fixtures/cores.lef", "fixtures/cores.gds"] {
        let bytes = folder.bytes(name);
        folder.write(name, [zip(&bytes[..500]), zip(&bytes[500..]), vec![0; 9]].concat());
    }
    assert_eq!(folder.run(0, &format!("lib {CORES} {CORES} --json")).out, plain);
    folder
        .write("cut.gz", &zip(b"MACRO a END a")[..20])
        .refuses("lib --lef cut.gz", "cut.gz: byte 20: the file is cut off");
}

#[test]
fn a_unit_a_halo_or_a_rule_in_a_table_is_obeyed_or_refused() {
    let folder = Folder::new();
    let pack = |status, table: &str| folder.write("t.csv", table).run(status, "pack --cores t.csv --count a=1 --json");
    let plan = pack(0, "name,width,height,Unit,Halo X,Halo Y\na,2,1,mm,0.005,0.005\n").json();
    let sides = ["width", "height"].map(|key| plan["instances"][0][key].as_i64().unwrap());
    assert_eq!(sides[0] * sides[1], 2_000_000_000_000);
    assert_eq!(plan["halos"]["a"], 5000);
    for (table, cause) in [
        ("name,width (mm),height\na,2,1\n", "has no unit"),
        ("name,width,height\na,2mm,1\n", "has no unit"),
        ("Sizes in mm\nname,width,height\na,2,1\n", "has no unit"),
        ("name,width,height,halo x,halo y\na,2,1,5,6\n", "halo"),
        ("name,width,height,count\na,2,1,4\n", "--count"),
        ("name,width,height,hallo\na,2,1,4\n", "halo"),
    ] {
        pack(2, table).says("t.csv:").says(cause);
    }
    folder.write("t.csv", "name,width,height,symmetry\na,2,1,X Y\n").run(1, "pack --cores t.csv --die 1x2 --count a=1");
}

#[test]
fn workbooks_and_each_compressor_give_what_the_plain_file_does() {
    let folder = Folder::new();
    let sizes = |name: &str| {
        folder.write(name, std::fs::read(format!("{}/tests/cli/packed/{name}", crate::support::ROOT)).unwrap());
        pick(&folder.answer(&format!("lib --cores {name}"))["cores"], &["name", "width", "height"])
    };
    for name in ["cores.xlsx", "cores.ods", "cores.csv.bz2", "cores.csv.xz", "cores.csv.zst"] {
        assert_eq!(sizes(name), json!([["a", 1500.0, 2.5], ["b", 20.0, 10.0]]), "{name}");
        let bytes = folder.bytes(name);
        folder.write(name, &bytes[..bytes.len() - 9]).refuses(&format!("lib --cores {name}"), name);
    }
    folder.refuses("lib --core a=1x1 -o cores.csv.xz", "only by gzip");
}
