//! Matches each macro in the files of a folder with its GDS layout and its technology LEF, for `batch --library`.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use itertools::Itertools;

use super::survey::{Survey, SurveyedBlock};

/// The path of a file, and its survey.
pub type File = (String, Survey);

/// A core, and the files that a job needs for it.
#[derive(Default)]
pub struct Pair {
    /// The name of the macro or top cell.
    pub name: String,
    /// The width and height in microns.
    pub size: [f64; 2],
    /// The LEF that has the macro, if any does.
    pub lef: Option<String>,
    /// The GDS files that have the core's cell and match equally well, and then the files with the cells that these
    /// refer to.
    pub gds: Vec<String>,
    /// The technology LEF, if one matches.
    pub technology: Option<String>,
    /// Remarks for the user on how the files were chosen.
    pub notes: Vec<String>,
}

impl Pair {
    /// The file that gives the core its size.
    pub fn file(&self) -> &str {
        self.lef.as_deref().unwrap_or_else(|| &self.gds[0])
    }
}

/// How alike two paths are: whether the file names have one stem, and how many folders they share. Higher is closer.
fn path_similarity(a: &str, b: &str) -> (bool, usize) {
    let a = Path::new(a);
    let b = Path::new(b);
    (a.file_prefix() == b.file_prefix(), a.iter().zip(b).take_while(|(a, b)| a == b).count())
}

struct Folder<'a> {
    /// The GDS files that define each cell.
    layouts: HashMap<&'a str, Vec<&'a File>>,
    /// The blocks that each cell may be the layout of.
    candidates: HashMap<&'a str, Vec<(&'a str, &'a SurveyedBlock)>>,
    technologies: Vec<&'a File>,
}

/// Every block of a LEF, and then every top cell of a GDS that is nothing else's layout or part.
/// A `technology` that is given serves them all.
pub fn pair(files: &[File], technology: Option<&str>) -> Vec<Pair> {
    let (lefs, layouts): (Vec<_>, Vec<_>) = files.iter().partition(|(_, survey)| survey.is_lef);
    let technologies = files.iter().filter(|(_, survey)| survey.process.is_some()).collect();
    let mut folder = Folder { layouts: HashMap::new(), candidates: HashMap::new(), technologies };
    for &file in &layouts {
        for cell in &file.1.cells {
            folder.layouts.entry(cell).or_default().push(file);
        }
    }
    let blocks = || lefs.iter().flat_map(|&file| file.1.blocks.iter().map(move |block| (file, block)));
    for ((lef, _), block) in blocks() {
        folder.candidates.entry(folder.cell_of(block)).or_default().push((lef, block));
    }

    let mut pairs = Vec::new();
    let mut used = HashSet::new();
    for (file @ (lef, _), block) in blocks() {
        let mut pair = Pair { name: block.name.clone(), size: block.size, lef: Some(lef.clone()), ..Pair::default() };
        let matching = folder.layouts_of(lef, block, &mut pair.notes);
        used.extend(matching.iter().map(|gds| (gds.0.as_str(), folder.cell_of(block))));
        pair.gds = folder.with_parts(matching);
        pair.technology = technology.map(String::from).or_else(|| folder.technology_of(file, block, &mut pair.notes));
        pairs.push(pair);
    }
    let parts = lefs.iter().flat_map(|file| &file.1.cells).chain(layouts.iter().flat_map(|file| &file.1.undefined));
    let parts: HashSet<_> = parts.collect();
    for file in layouts {
        let is_core =
            |top: &&SurveyedBlock| !parts.contains(&top.name) && !used.contains(&(file.0.as_str(), top.name.as_str()));
        pairs.extend(file.1.blocks.iter().filter(is_core).map(|SurveyedBlock { name, size, .. }| Pair {
            name: name.clone(),
            size: *size,
            gds: folder.with_parts(vec![file]),
            lef: None,
            technology: technology.map(String::from),
            notes: vec!["it has no LEF, so its layout gives its size".into()],
        }));
    }
    pairs
}

impl<'a> Folder<'a> {
    /// The name of a block's cell: its `FOREIGN` if some GDS has that, and otherwise the block's name.
    fn cell_of(&self, block: &'a SurveyedBlock) -> &'a str {
        block.foreign.as_deref().filter(|cell| self.layouts.contains_key(cell)).unwrap_or(&block.name)
    }

    /// The GDS files that best match a `block`. If blocks of several sizes name one cell, it goes to the block whose
    /// LEF has the most similar path.
    fn layouts_of(&self, lef: &str, block: &'a SurveyedBlock, notes: &mut Vec<String>) -> Vec<&'a File> {
        let cell = self.cell_of(block);
        let closer_lef = |gds| {
            let is_nearer = |&&(other, theirs): &&(&str, &SurveyedBlock)| {
                theirs.size != block.size && path_similarity(other, gds) > path_similarity(lef, gds)
            };
            self.candidates[cell].iter().find(is_nearer).map(|&(other, _)| other)
        };
        let all = self.layouts.get(cell).map_or(&[][..], Vec::as_slice);
        let rank = |(gds, survey): &&File| {
            let (is_named, shared) = path_similarity(lef, gds);
            let is_named = is_named || Path::new(gds).file_prefix().is_some_and(|stem| stem == cell);
            (survey.blocks.iter().any(|top| top.name == cell), is_named, shared)
        };
        let matching = all.iter().copied().filter(|(gds, _)| closer_lef(gds).is_none()).max_set_by_key(rank);
        match (matching.is_empty(), all.first().and_then(|(gds, _)| Some((gds, closer_lef(gds)?)))) {
            (true, Some((gds, other))) => notes.push(format!("the cell of its name in {gds} goes with {other}")),
            (true, None) => notes.push("no GDS has its cell".into()),
            (false, _) => {}
        }
        matching
    }

    /// The paths of the `files`, and for each cell that they lack, the nearest file that defines it.
    fn with_parts(&self, mut files: Vec<&'a File>) -> Vec<String> {
        let mut done = 0;
        while let Some(&(path, survey)) = files.get(done).as_ref() {
            for cell in &survey.undefined {
                if !files.iter().any(|(_, survey)| survey.cells.contains(cell)) {
                    let all = self.layouts.get(cell.as_str()).into_iter().flatten().copied();
                    files.extend(all.max_set_by_key(|other| path_similarity(path, &other.0).1).first());
                }
            }
            done += 1;
        }
        files.into_iter().map(|(path, _)| path.clone()).collect()
    }

    /// The technology LEF for a `block`. It must define over half of the block's layers. The most layers win, then a
    /// file with no blocks, then the nearest path. A block with no layers matches only if there is just one technology.
    fn technology_of(&self, (lef, survey): &File, block: &SurveyedBlock, notes: &mut Vec<String>) -> Option<String> {
        if survey.process.is_some() {
            return Some(lef.clone());
        }
        let known = |(_, survey): &File| {
            survey.process.iter().flat_map(|process| process.layers.intersection(&block.layers)).count()
        };
        let suits = |file: &&File| {
            2 * known(file) > block.layers.len() || block.layers.is_empty() && self.technologies.len() == 1
        };
        let found = self
            .technologies
            .iter()
            .copied()
            .filter(suits)
            .max_set_by_key(|file| (known(file), file.1.blocks.is_empty(), path_similarity(lef, &file.0).1));
        let scale = |(_, survey): &File| survey.process.as_ref().map(|process| process.scale);
        match (found.first(), found.iter().find(|other| scale(other) != scale(found[0]))) {
            (Some(first), None) => return Some(first.0.clone()),
            (Some(first), Some(other)) => {
                notes.push(format!("{} and {} suit it equally, and differ", first.0, other.0))
            }
            (None, _) if self.technologies.is_empty() => {}
            (None, _) => notes.push("no technology is known to suit it".into()),
        }
        None
    }
}
