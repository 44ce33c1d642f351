//! Small designs with rows, for the tests of `marquetry place` and `marquetry check`.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Folder, Run, block, items, pick};

/// Three routing layers at a pitch of 0.4 um, rows of 2 um, and a cell of 4 um2.
pub const TECH: &str = "UNITS DATABASE MICRONS 1000 ; END UNITS MANUFACTURINGGRID 0.005 ;
SITE s CLASS CORE ; SIZE 0.4 BY 2 ; END s
LAYER m1 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.4 ; END m1
LAYER m2 TYPE ROUTING ; DIRECTION VERTICAL ; PITCH 0.4 ; END m2
LAYER m3 TYPE ROUTING ; DIRECTION HORIZONTAL ; PITCH 0.4 ; END m3
MACRO inv CLASS CORE ; SIZE 2 BY 2 ; END inv\n";
pub const PLACE: &str = "place --lef a.lef --def a.def --effort quick -o b.def -o b.json";

/// Vertical power pins on `m2`, from 2 to 18 um up the macro.
pub const SUPPLIES: &str = "PIN VDD USE POWER ; PORT LAYER m2 ; RECT 4 2 5 18 ; END END VDD
PIN VSS USE GROUND ; PORT LAYER m2 ; RECT 14 2 15 18 ; END END VSS";

/// Left, bottom, right and top, in microns.
pub type Edges = [f64; 4];

/// A macro `a` of 20 x 20 um that may be flipped, with the pins `p0`, `p1` and so on up its left side.
pub fn ram(pins: usize, more: &str) -> String {
    let pin = |at| format!("PIN p{at} PORT LAYER m3 ; RECT 0 {}.9 0.4 {}.1 ; END END p{at}\n", at + 1, at + 2);
    block("a", &format!("SYMMETRY X Y ; SIZE 20 BY 20 ; {} {more}", (0..pins).map(pin).join("")))
}

pub fn section(title: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let items = items.into_iter().map(|item| format!("- {} ;\n", item.as_ref())).collect_vec();
    format!("{title} {} ;\n{}END {title}\n", items.len(), items.concat())
}

/// I/O pins on `m3`, each named as its net and with its middle at an x and a y in microns.
pub fn ports(pins: impl IntoIterator<Item = (String, f64, f64)>) -> String {
    let port = |(number, (net, x, y)): (usize, (String, f64, f64))| {
        let [x, y] = [x, y].map(|at| (1000.0 * at).round());
        format!("{net}_{number} + NET {net} + LAYER m3 ( -200 -100 ) ( 200 100 ) + FIXED ( {x} {y} ) N")
    };
    section("PINS", pins.into_iter().enumerate().map(port))
}

/// A net that draws the macro `u` to a point.
pub fn pull(x: f64, y: f64) -> String {
    ports([("n".into(), x, y)]) + &section("NETS", ["n ( u p0 )"])
}

pub fn cells(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number} inv")).collect()
}

pub struct Case(pub Folder);

impl Case {
    /// A die of `size` microns that is full of rows.
    pub fn new(lef: &str, size: [i64; 2], components: &[impl AsRef<str>], rest: &str) -> Self {
        Self::with_rows(lef, size, |_| vec![[0, size[0]]], components, rest)
    }

    /// `spans` gives the ends of the rows at a y.
    pub fn with_rows(
        lef: &str,
        [width, height]: [i64; 2],
        spans: impl Fn(i64) -> Vec<[i64; 2]>,
        components: &[impl AsRef<str>],
        rest: &str,
    ) -> Self {
        let row = |y: i64, [from, to]: [i64; 2]| {
            format!("ROW r{y}_{from} s {} {} N DO {} BY 1 STEP 400 0 ;\n", 1000 * from, 1000 * y, (to - from) * 5 / 2)
        };
        let rows = (0..height - 1).step_by(2).flat_map(|y| spans(y).into_iter().map(move |span| row(y, span))).join("");
        let def = format!(
            "DESIGN t ;\nUNITS DISTANCE MICRONS 1000 ;\nDIEAREA ( 0 0 ) ( {width}000 {height}000 ) ;\n{rows}{}{rest}\nEND DESIGN\n",
            section("COMPONENTS", components)
        );
        let folder = Folder::with_file("a.lef", [TECH, lef].concat());
        folder.write("a.def", def);
        Self(folder)
    }

    pub fn run(&self, status: i32, flags: &str) -> Run {
        self.0.run(status, &format!("{PLACE} {flags} --json"))
    }

    /// The box of each macro after `place`. The plan holds its own rules.
    pub fn place(&self, flags: &str) -> BTreeMap<String, Edges> {
        let plan = self.run(0, flags).json();
        assert_eq!(self.check(0, "b.json"), json!([]));
        let edges = |each: &Value| {
            let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| each[key].as_f64().unwrap() / 1000.0);
            (each["name"].as_str().unwrap().to_owned(), [x, y, x + width, y + height])
        };
        items(&plan["instances"]).map(edges).collect()
    }

    /// The rule, the severity and the instances of each violation. A plan is checked with no LEF.
    pub fn check(&self, status: i32, file_and_flags: &str) -> Value {
        let lef = if file_and_flags.contains(".def") { "--lef a.lef" } else { "" };
        let report = self.0.run(status, &format!("check {lef} {file_and_flags} --json")).json();
        pick(&report["violations"], &["rule", "severity", "instances"])
    }
}

/// The larger of the distances across and up between two boxes. It is below zero if they overlap.
pub fn gap(a: Edges, b: Edges) -> f64 {
    let gap = [a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]].into_iter().fold(f64::MIN, f64::max);
    (1000.0 * gap).round() / 1000.0
}

pub fn is_inside(inner: Edges, outer: Edges) -> bool {
    outer[0] <= inner[0] && outer[1] <= inner[1] && inner[2] <= outer[2] && inner[3] <= outer[3]
}
