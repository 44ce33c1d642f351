//! An answer as one HTML file: its data in JSON, with the script and the style of `web/`.
//!
//! A [`Page`] has [`scene`]s, which are pictures, and sheets, which are tables. Each row of a sheet may have a
//! [`Spot`], which says what a click on it shows. The script knows these parts, and none of the commands.

use std::io::{self, Write};

use marquetry_base::output::Result;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::canvas::{self, Canvas, Edges};
use crate::list::List;
use crate::style::escaped;
use crate::table::{Cell, Table};
use crate::timeline::Timeline;

/// Each comes after those that it imports.
const SCRIPTS: [&str; 11] = [
    include_str!("../web/dom.js"),
    include_str!("../web/scene.js"),
    include_str!("../web/paint.js"),
    include_str!("../web/rulers.js"),
    include_str!("../web/viewer.js"),
    include_str!("../web/timeline.js"),
    include_str!("../web/stage.js"),
    include_str!("../web/plot.js"),
    include_str!("../web/gallery.js"),
    include_str!("../web/sheet.js"),
    include_str!("../web/main.js"),
];
const STYLE: &str = include_str!("../web/report.css");
/// The browser then loads nothing, whatever the page holds.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

#[derive(Default, Serialize)]
pub struct Page<'a> {
    pub title: String,
    /// What was found and how good it is, as the terminal has it.
    pub verdict: String,
    /// The headline figures. A batch lists them too.
    pub figures: Vec<(&'static str, Cell<'a>)>,
    /// The first is shown at the start, and in the index of a batch.
    pub scenes: List<'a, Option<Drawing>>,
    /// For each scene, the tiles that replace its own as time passes.
    pub timelines: List<'a, Timeline>,
    /// Pictures in SVG.
    pub charts: List<'a, String>,
    pub sheets: Vec<PageTable<'a>>,
    /// The words of the command that writes the arrays of a spot, but for those.
    pub rebuild: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Drawing {
    New(Box<Canvas>),
    /// A scene that was written before.
    Kept(Box<RawValue>),
}

#[derive(Serialize)]
pub struct PageTable<'a> {
    title: &'static str,
    #[serde(serialize_with = "Table::serialize_rows")]
    table: Table<'a>,
    spots: List<'a, Option<Highlight>>,
    pub plot: Option<Plot>,
    /// Whether the spots of all rows are marked at once, and numbered.
    pub is_marked: bool,
    /// Whether the scenes of its rows are shown side by side.
    pub has_gallery: bool,
    /// Its column of files, and the way from the page to the folder that they are in.
    pub links: Option<(&'static str, String)>,
    /// The row that is picked at the start.
    pub first: Option<usize>,
}

/// The rows as points.
#[derive(Serialize)]
pub struct Plot {
    /// The columns that are shown at the start.
    pub axes: [String; 2],
    /// Those of which less is better.
    pub least: Vec<String>,
}

/// What a row shows. Each part may be left out.
#[derive(Default, Serialize)]
pub struct Highlight {
    /// The index of its scene, if that is not the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scene: Option<usize>,
    /// These replace the instances that are not fixed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrays: Option<Vec<canvas::InstanceArray>>,
    /// A place to mark, and to move to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Edges>,
    /// A region outside which all is pale, and parts of it that are drawn dark.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut: Option<(Edges, Vec<Edges>)>,
    /// A time of the timeline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// A line of the legend, whose instances stand out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<usize>,
}

impl Highlight {
    pub fn at(marks: Vec<Edges>) -> Self {
        Self { marks, ..Self::default() }
    }

    pub fn in_scene(scene: usize) -> Self {
        Self { scene: Some(scene), ..Self::default() }
    }
}

impl<'a> PageTable<'a> {
    pub fn new(title: &'static str, table: Table<'a>) -> Self {
        let (spots, plot, links, first) = Default::default();
        Self { title, table, spots, plot, is_marked: false, has_gallery: false, links, first }
    }

    /// With the spot of the row that has each index.
    pub fn showing(self, spot: impl Fn(usize) -> Option<Highlight> + 'a) -> Self {
        Self { spots: List::new(self.table.rows(), spot), ..self }
    }

    pub fn marked(self) -> Self {
        Self { is_marked: true, ..self }
    }
}

impl<'a> Page<'a> {
    pub fn new(title: impl Into<String>, figures: Vec<(&'static str, Cell<'a>)>, sheets: Vec<PageTable<'a>>) -> Self {
        Self { title: title.into(), figures, sheets, ..Self::default() }
    }

    /// With so many scenes, each made from its index.
    pub fn showing(self, count: usize, scene: impl Fn(usize) -> Option<Canvas> + 'a) -> Self {
        Self { scenes: List::new(count, move |at| scene(at).map(|scene| Drawing::New(scene.into()))), ..self }
    }

    pub fn saying(self, verdict: String) -> Self {
        Self { verdict, ..self }
    }

    /// The figures that are ratios.
    pub fn shares(&self) -> Vec<&'static str> {
        self.figures.iter().filter(|(_, cell)| matches!(cell, Cell::Share(_))).map(|&(name, _)| name).collect()
    }

    /// `command` is the subcommand whose answer this is.
    pub fn write(&self, command: &str, warnings: &[String], out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct Body<'a, 'b> {
            command: &'a str,
            warnings: &'a [String],
            shares: Vec<&'static str>,
            #[serde(flatten)]
            page: &'a Page<'b>,
        }
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{} - marquetry {command}</title>
<style>
{STYLE}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">"#,
            escaped(&self.title)
        )?;
        marquetry_base::output::json(
            "marquetry-report",
            Body { command, warnings, shares: self.shares(), page: self },
            &mut Inert(out),
        )?;
        writeln!(out, "</script>\n<script type=\"module\">")?;
        // The modules become one, since a file can hold no others.
        for line in SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import ")) {
            writeln!(out, "{}", line.strip_prefix("export ").unwrap_or(line))?;
        }
        Ok(writeln!(out, "</script>\n</body>\n</html>")?)
    }
}

/// Writes JSON that cannot end its element or start a comment. `<` occurs only in its strings.
struct Inert<'a>(&'a mut dyn Write);

impl Write for Inert<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match bytes.iter().position(|&byte| byte == b'<') {
            Some(0) => self.0.write_all(br"\u003c").map(|()| 1),
            first => self.0.write(&bytes[..first.unwrap_or(bytes.len())]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
