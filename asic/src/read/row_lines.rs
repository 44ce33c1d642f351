//! The `ROW` statements of a DEF as lines of sites, from which stubs are removed, and to which they are given back.

use std::collections::HashSet;

use itertools::Itertools;
use marquetry_base::{Occupancy, Orient, Outline, Rect, round_down, round_up};
use marquetry_formats::def::{self, Row};

use super::def_geometry::DefGeometry;
use crate::model::{RowCutter, StubRule};

/// A wider gap between levels, in rows, was no stub.
const MOST_MISSING: i64 = 100;

/// Sites side by side.
#[derive(Clone)]
struct Line {
    rect: Rect,
    site_width: i64,
    orient: Orient,
    /// The index of a row of the DEF with this site.
    like: usize,
    /// The rows of the DEF that lie in it, each with its box.
    statements: Vec<(usize, Rect)>,
}

/// The rows of a design. There are none unless each is one horizontal line of sites on the die.
#[derive(Clone, Default)]
pub struct RowLines {
    lines: Vec<Line>,
    /// The DBU in a unit of the DEF.
    unit: i64,
}

/// Rows of the DEF, and those that take their place.
pub struct RowChange {
    /// Their indices. There are none for a level that had lost all its sites.
    pub old: Vec<usize>,
    pub new: Vec<Row>,
    /// The index of the first of them, or else of a row near them.
    pub like: usize,
}

impl RowLines {
    /// `boxes` are the rows, each with its index in the DEF.
    pub fn of(geometry: &DefGeometry<'_>, boxes: &[(usize, Rect)]) -> Self {
        let line = |&(index, rect): &(usize, Rect)| {
            let Row { origin, orient, counts: [across, up], step, .. } = geometry.file.rows[index];
            let sites = i64::from(across.max(1));
            let site_width =
                step.filter(|_| sites > 1).map_or(rect.size().width / sites, |step| geometry.length(step[0]));
            let is_plain =
                up == 1 && rect.location() == geometry.point(origin) && site_width * sites == rect.size().width;
            is_plain.then(|| Line {
                rect,
                site_width,
                orient: orient.into(),
                like: index,
                statements: vec![(index, rect)],
            })
        };
        let site = |line: &Line| &geometry.file.rows[line.like].site;
        let mut lines: Vec<_> = boxes.iter().map(line).collect::<Option<_>>().unwrap_or_default();
        lines.sort_by_key(|line| (site(line), line.rect.bottom, line.rect.left));
        Self { lines, unit: geometry.length(1) }.joined(|_| false)
    }

    pub fn rects(&self) -> Vec<Rect> {
        self.lines.iter().map(|line| line.rect).collect()
    }

    /// Each line with the index of a row like it.
    pub fn boxes(&self) -> impl Iterator<Item = (usize, Rect)> {
        self.lines.iter().map(|line| (line.like, line.rect))
    }

    /// The lines with those of one level joined where they abut, or where the gap `is_mended`.
    fn joined(self, is_mended: impl Fn(Rect) -> bool) -> Self {
        let joins = |line: &&mut Line, next: &Line| {
            let gap = Rect { left: line.rect.right, right: next.rect.left, ..line.rect };
            line.rect.along(1) == next.rect.along(1)
                && (line.orient, line.site_width) == (next.orient, next.site_width)
                && (gap.right - gap.left) % line.site_width == 0
                && (gap.left == gap.right || gap.left < gap.right && is_mended(gap))
        };
        let mut lines: Vec<Line> = Vec::new();
        for next in self.lines {
            match lines.last_mut().filter(|line| joins(line, &next)) {
                Some(line) => {
                    line.rect.right = next.rect.right;
                    line.statements.extend(next.statements);
                }
                None => lines.push(next),
            }
        }
        Self { lines, ..self }
    }

    /// The lines as they were before the stubs beside these `macros` were removed, within the core `area`. `None` if
    /// none were.
    pub fn mended(&self, rule: &StubRule, area: &Outline, macros: &[Rect]) -> Option<Self> {
        let bounds = area.bounds();
        let mut all = self.with_missing_levels();
        let full =
            all.iter().map(|line| Rect { left: bounds.left, right: bounds.right, ..line.rect }).dedup().collect_vec();
        let stubs = rule.cut(&full, area, macros).stubs(&full);
        let removed = rule.removal(&full, &stubs, macros);
        // A row loses each site of which any part is removed.
        let site = all.iter().map(|line| line.site_width).max().unwrap_or(0);
        let removed: Occupancy =
            removed.into_iter().map(|rect| Rect { left: rect.left - site, right: rect.right + site, ..rect }).collect();
        let is_mended = |gap: Rect| removed.free_spans(gap).is_empty();
        all.retain(|line| !line.statements.is_empty() || is_mended(line.rect));
        let mut joined = Self { lines: all, ..*self }.joined(is_mended);
        for level in joined.lines.chunk_by_mut(|a, b| a.rect.along(1) == b.rect.along(1)) {
            let first = &mut level[0];
            let left = first.rect.left - round_down(first.rect.left - bounds.left, first.site_width);
            if left < first.rect.left && is_mended(Rect { left, right: first.rect.left, ..first.rect }) {
                first.rect.left = left;
            }
            let last = &mut level[level.len() - 1];
            let right = last.rect.right + round_down(bounds.right - last.rect.right, last.site_width);
            if right > last.rect.right && is_mended(Rect { left: last.rect.right, right, ..last.rect }) {
                last.rect.right = right;
            }
        }
        // Tools drop the rows of a few sites by themselves.
        let [before, after] = [self, &joined].map(|lines| lines.rects().into_iter().collect::<Occupancy>());
        let is_back =
            |&stub: &Rect| stub.size().width >= stub.size().height && before.is_free(stub) && !after.is_free(stub);
        stubs.iter().any(is_back).then_some(joined)
    }

    /// The lines, and between them one as wide as all for each level that has none. Rows alternate in their flip.
    fn with_missing_levels(&self) -> Vec<Line> {
        let around = self.lines.iter().map(|line| line.rect).reduce(Rect::union).unwrap_or_default();
        let mut all: Vec<Line> = Vec::new();
        for next in &self.lines {
            let height = next.rect.size().height;
            let is_missing = |below: &&Line| {
                let gap = next.rect.bottom - below.rect.top;
                (1..=MOST_MISSING * height).contains(&gap) && gap % height == 0 && below.rect.size().height == height
            };
            while let Some(below) = all.last().filter(is_missing) {
                let right = around.left + round_down(around.size().width, below.site_width);
                let rect = Rect::new(around.left, below.rect.top, right, below.rect.top + height);
                all.push(Line { rect, orient: Orient::FS.after(below.orient), statements: Vec::new(), ..*below });
            }
            all.push(next.clone());
        }
        all
    }

    /// How the rows of the DEF must change so that they are these lines, less each site that overlaps the `removal`.
    pub fn changes(&self, file: &def::Design, removal: &[Rect]) -> Vec<RowChange> {
        let removal: RowCutter = removal.iter().copied().collect();
        let mut names: HashSet<String> = file.rows.iter().map(|row| row.name.clone()).collect();
        let change = |line: &Line| {
            let start = line.rect.left;
            let on_sites = |part: Rect| Rect {
                left: start + round_up(part.left - start, line.site_width),
                right: start + round_down(part.right - start, line.site_width),
                ..line.rect
            };
            let pieces = removal.free_parts(line.rect).map(on_sites);
            let pieces = pieces.filter(|piece| piece.left < piece.right).collect_vec();
            let abutting = |a: Rect, b: Rect| if a.right == b.left { Ok(a.union(b)) } else { Err((a, b)) };
            if line.statements.iter().map(|&(_, rect)| rect).coalesce(abutting).eq(pieces.iter().copied()) {
                return None;
            }
            let like = &file.rows[line.like];
            let mut free_names =
                (1..).map(|number| format!("{}_{number}s", like.name)).filter(|name| names.insert(name.clone()));
            let row = |piece: &Rect| {
                let mut row = like.clone();
                row.name = free_names.next().unwrap_or_default();
                row.origin = [piece.left, piece.bottom].map(|at| (at / self.unit) as i32);
                row.orient = line.orient.into();
                row.counts = [(piece.size().width / line.site_width) as i32, 1];
                row.step = Some([(line.site_width / self.unit) as i32, 0]);
                row
            };
            let old = line.statements.iter().map(|&(index, _)| index).collect();
            Some(RowChange { old, new: pieces.iter().map(row).collect(), like: line.like })
        };
        self.lines.iter().filter_map(change).collect()
    }
}
