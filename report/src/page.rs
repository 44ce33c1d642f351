//! An answer as one HTML file: its data in JSON, with the script and the style of `web/`.
//!
//! A [`Page`] has pictures, each a [`Canvas`], and tables. A row of a table may have a [`Highlight`], which says what a
//! click on it shows. The script knows these parts, and none of the problems. In it a canvas is a `scene`, a table a
//! `sheet`, and a highlight a `spot`.

use std::io::{self, Write};

use marquetry_base::output::Result;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::annotations::Annotations;
use crate::canvas::{self, Canvas, Edges};
use crate::list::List;
use crate::style::escaped;
use crate::table::{Cell, Table};
use crate::timeline::Timeline;

/// The modules of the script. Each comes after those that it imports.
const SCRIPTS: [&str; 12] = [
    include_str!("../web/dom.js"),
    include_str!("../web/scene.js"),
    include_str!("../web/paint.js"),
    include_str!("../web/annotations.js"),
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
/// The content security policy, under which the browser loads nothing, whatever the page holds.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/// The HTML report of a job.
#[derive(Default, Serialize)]
pub struct Page<'a> {
    /// Its heading.
    pub title: String,
    /// The summary: what was found and how good it is, as the terminal shows it.
    pub verdict: String,
    /// The headline figures. A batch lists them too.
    pub figures: Vec<(&'static str, Cell<'a>)>,
    /// The pictures. The first is shown at the start, and in the index of a batch.
    #[serde(rename = "scenes")]
    pub pictures: List<'a, Option<Drawing>>,
    /// Those of the first picture. They are kept apart from it, so that the index of a batch stays small.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub annotations: Option<&'a Annotations>,
    /// For each picture, the tiles that replace its own as time passes.
    pub timelines: List<'a, Timeline>,
    /// Charts in SVG.
    pub charts: List<'a, String>,
    /// The tables.
    #[serde(rename = "sheets")]
    pub tables: Vec<PageTable<'a>>,
    /// The `pack` command that writes the plan of a row, once the script has added the row's arrays.
    pub rebuild: Option<String>,
}

/// A picture of a page.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Drawing {
    /// One that is drawn from the answer.
    New(Box<Canvas>),
    /// One that a job of a batch has serialized earlier.
    Kept(Box<RawValue>),
}

/// A table of a page, which the reader can sort and filter.
#[derive(Serialize)]
pub struct PageTable<'a> {
    title: &'static str,
    #[serde(serialize_with = "Table::serialize_rows")]
    table: Table<'a>,
    spots: List<'a, Option<Highlight>>,
    /// A scatter plot of the rows.
    pub plot: Option<Plot>,
    /// Whether the highlights of all rows are marked at once, and numbered.
    pub is_marked: bool,
    /// Whether the pictures of its rows are shown side by side.
    pub has_gallery: bool,
    /// The name of its column of files, and the path from the page to their folder.
    pub links: Option<(&'static str, String)>,
    /// The row that is selected at the start.
    pub first: Option<usize>,
}

/// A scatter plot of the rows of a table.
#[derive(Serialize)]
pub struct Plot {
    /// The columns that are shown at the start.
    pub axes: [String; 2],
    /// The columns of which less is better.
    pub least: Vec<String>,
}

/// What the page shows when a row is clicked. Each part may be left out.
#[derive(Default, Serialize)]
pub struct Highlight {
    /// The index of the picture, if that is not the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scene: Option<usize>,
    /// Instances that replace those of the picture that are not fixed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrays: Option<Vec<canvas::InstanceArray>>,
    /// Rectangles to mark, and to zoom to.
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
    /// Marks these rectangles in the first picture.
    pub fn at(marks: Vec<Edges>) -> Self {
        Self { marks, ..Self::default() }
    }

    /// Shows the picture with this index.
    pub fn in_picture(scene: usize) -> Self {
        Self { scene: Some(scene), ..Self::default() }
    }
}

impl<'a> PageTable<'a> {
    /// A table whose rows highlight nothing.
    pub fn new(title: &'static str, table: Table<'a>) -> Self {
        let (spots, plot, links, first) = Default::default();
        Self { title, table, spots, plot, is_marked: false, has_gallery: false, links, first }
    }

    /// Gives each row, by its index, what a click on it shows.
    pub fn showing(self, highlight: impl Fn(usize) -> Option<Highlight> + 'a) -> Self {
        Self { spots: List::new(self.table.rows(), highlight), ..self }
    }

    /// Marks and numbers the highlights of all rows at once.
    pub fn marked(self) -> Self {
        Self { is_marked: true, ..self }
    }
}

impl<'a> Page<'a> {
    /// A page with headline `figures` and tables, and no picture.
    pub fn new(title: impl Into<String>, figures: Vec<(&'static str, Cell<'a>)>, tables: Vec<PageTable<'a>>) -> Self {
        Self { title: title.into(), figures, tables, ..Self::default() }
    }

    /// Adds `count` pictures, each made from its index.
    pub fn showing(self, count: usize, picture: impl Fn(usize) -> Option<Canvas> + 'a) -> Self {
        Self { pictures: List::new(count, move |at| picture(at).map(|canvas| Drawing::New(canvas.into()))), ..self }
    }

    /// Sets the summary.
    pub fn saying(self, verdict: String) -> Self {
        Self { verdict, ..self }
    }

    /// The names of the figures that are ratios.
    pub fn shares(&self) -> Vec<&'static str> {
        self.figures.iter().filter(|(_, cell)| matches!(cell, Cell::Share(_))).map(|&(name, _)| name).collect()
    }

    /// Writes the HTML file. `command` is the subcommand whose answer this is.
    pub fn write(&self, command: &str, warnings: &[String], out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct Document<'a, 'b> {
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
            Document { command, warnings, shares: self.shares(), page: self },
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

/// Escapes `<` in JSON, where it occurs only in strings, so that the data cannot end its `script` element.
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
