//! Reading reports of utilization.

use marquetry_formats::report::{self, Module};

const FLAT: &str = include_str!("../../fixtures/fir.rpt");
const TREE: &str = "
| Device : xczu3eg-sbva484-1-e
------------------------------
+----------+--------+------------+---------+------+-----+--------+--------+------+------------+
| Instance | Module | Total LUTs | LUTRAMs | SRLs | FFs | RAMB36 | RAMB18 | URAM | DSP Blocks |
+----------+--------+------------+---------+------+-----+--------+--------+------+------------+
| top      |  (top) |  90(1.00%) |       4 |    2 |  70 |      2 |      1 |    3 |          5 |
|   (top)  |  (top) |         10 |       0 |    0 |  10 |      0 |      0 |    0 |          0 |
|   g[0].u |      a |         50 |       4 |    0 |  40 |      2 |      0 |    3 |          0 |
|     mac  |      b |         20 |       0 |    0 |  15 |      0 |      0 |    0 |          0 |
|   mac    |      b |         30 |       0 |    2 |  20 |      0 |      1 |    0 |          5 |
+----------+--------+------------+---------+------+-----+--------+--------+------+------------+
";

fn figures(module: &Module) -> (&str, [u32; 6]) {
    (&module.name, [module.lut, module.lutram, module.ff, module.bram18, module.dsp, module.uram])
}

#[test]
fn a_flat_report_gives_the_first_row_of_each_name() {
    let more = "\n4. SLR\n| Site Type | SLR0 | Used |\n| Slice LUTs | 1 | 2 |\n\n\
        5. Black Boxes\n+--+\n| Ref Name | Used |\n+--+\n| fifo | 2 |\n+--+\n";
    let placed = FLAT.replace("Slice LUTs*", "CLB LUTs").replace("Slice Reg", "CLB Reg").replace('\n', "\r\n");
    for (text, boxes) in [(FLAT.into(), &[][..]), (placed, &[]), (format!("{FLAT}{more}"), &["fifo"])] {
        let report = report::read(text.as_bytes()).unwrap();
        assert_eq!(figures(&report.modules[0]), ("fir", [1210, 96, 2480, 5, 16, 0]));
        assert_eq!((report.part.as_deref(), report.is_estimate), (Some("7z020clg400-1"), false));
        assert_eq!(report.black_boxes, boxes);
    }
}

#[test]
fn a_hierarchy_gives_each_instance_its_path() {
    let report = report::read(TREE.as_bytes()).unwrap();
    assert_eq!(
        report.modules.iter().map(figures).collect::<Vec<_>>(),
        [
            ("top", [90, 6, 70, 5, 5, 3]),
            ("g[0].u", [50, 4, 40, 4, 0, 3]),
            ("g[0].u/mac", [20, 0, 15, 0, 0, 0]),
            ("mac", [30, 2, 20, 1, 5, 0])
        ]
    );
}

#[test]
fn an_estimate_is_not_what_is_available() {
    for dsp in ["DSP48E", "DSP"] {
        let xml = format!(
            "<profile><UserAssignments><Part>xc7z020-clg400-1</Part><TopModelName>a&amp;b</TopModelName></UserAssignments>
            <AreaEstimates><AvailableResources><LUT>53200</LUT><FF>1</FF></AvailableResources>
            <Resources><BRAM_18K>3</BRAM_18K><{dsp}>4</{dsp}><FF> 2 </FF><LUT>1</LUT></Resources></AreaEstimates></profile>"
        );
        let report = report::read(xml.as_bytes()).unwrap();
        assert_eq!((figures(&report.modules[0]), report.is_estimate), (("a&b", [1, 0, 2, 3, 4, 0]), true));
    }
}

#[test]
fn a_report_that_is_cut_short_never_gives_smaller_needs() {
    for text in [FLAT, TREE] {
        let whole = report::read(text.as_bytes()).unwrap().modules;
        let cuts: Vec<_> = (0..text.len()).filter_map(|end| report::read(&text.as_bytes()[..end]).ok()).collect();
        assert!(cuts.len() < 120 && cuts.iter().all(|report| report.modules == whole));
    }
}

#[test]
fn both_text_reports_of_hls_give_their_totals() {
    let function = "== Vitis HLS Report for 'fir'\n* Target device:  xc7z020-clg400-1\n\
        +--+\n| Name | BRAM_18K| DSP | FF | LUT | URAM|\n+--+\n|Expression | -| -| 0| 40| -|\n\
        +--+\n|Total | 3| 2| 500| 400| 0|\n+--+\n|Available | 280| 220| 106400| 53200| 0|\n";
    let summary = "== Synthesis Summary Report of 'fir'\n    * Target device:  xc7z020-clg400-1\n\
        +--+\n| Modules | | | | | |\n| & Loops | BRAM | DSP | FF | LUT | URAM|\n+--+\n\
        |+ fir | 3 (1%)| 2 (~0%)| 500 (~0%)| 400 (~0%)| -|\n| o loop | -| -| -| -| -|\n+--+\n";
    for text in [function, summary] {
        let report = report::read(text.as_bytes()).unwrap();
        assert_eq!(figures(&report.modules[0]), ("fir", [400, 0, 500, 3, 2, 0]));
        assert_eq!((report.part.as_deref(), report.is_estimate), (Some("xc7z020-clg400-1"), true));
        assert!(report::read(&text.as_bytes()[..100]).is_err());
    }
}
