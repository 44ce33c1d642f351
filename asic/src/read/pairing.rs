//! The cores in the files of a folder, each with its layout and its technology.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::survey::{Block, Survey};

pub type File = (String, Survey);

#[derive(Default)]
pub struct Pair {
    pub name: String,
    pub size: [f64; 2],
    pub lef: Option<String>,
    /// Those that have its cell and suit it equally, and then those with cells that these refer to.
    pub gds: Vec<String>,
    pub technology: Option<String>,
    /// What a user should know of the choice.
    pub notes: Vec<String>,
}

impl Pair {
    /// The one that states its size.
    pub fn file(&self) -> &str {
        self.lef.as_deref().unwrap_or_else(|| &self.gds[0])
    }
}

/// Higher is better: whether the names of two files start alike, and how many folders they share.
fn kinship(a: &str, b: &str) -> (bool, usize) {
    let a = Path::new(a);
    let b = Path::new(b);
    (a.file_prefix() == b.file_prefix(), a.iter().zip(b).take_while(|(a, b)| a == b).count())
}

/// The items with the highest rank.
fn best<T, R: Ord>(items: impl IntoIterator<Item = T>, rank: impl Fn(&T) -> R) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    let most = items.iter().map(&rank).max();
    items.retain(|item| Some(rank(item)) == most);
    items
}

struct Folder<'a> {
    /// The GDS files that define each cell.
    layouts: HashMap<&'a str, Vec<&'a File>>,
    /// The blocks that each cell may be the layout of.
    claims: HashMap<&'a str, Vec<(&'a str, &'a Block)>>,
    technologies: Vec<&'a File>,
}

/// Every block of a LEF, and then every top cell of a GDS that is nothing else's layout or part.
/// A `technology` that is given serves them all.
pub fn pair(files: &[File], technology: Option<&str>) -> Vec<Pair> {
    let (lefs, layouts): (Vec<_>, Vec<_>) = files.iter().partition(|(_, survey)| survey.is_lef);
    let technologies = files.iter().filter(|(_, survey)| survey.process.is_some()).collect();
    let mut folder = Folder { layouts: HashMap::new(), claims: HashMap::new(), technologies };
    for &file in &layouts {
        file.1.cells.iter().for_each(|cell| folder.layouts.entry(cell).or_default().push(file));
    }
    let blocks = || lefs.iter().flat_map(|&file| file.1.blocks.iter().map(move |block| (file, block)));
    for ((lef, _), block) in blocks() {
        folder.claims.entry(folder.cell_of(block)).or_default().push((lef, block));
    }

    let mut pairs = Vec::new();
    let mut used = HashSet::new();
    for (file @ (lef, _), block) in blocks() {
        let mut pair = Pair { name: block.name.clone(), size: block.size, lef: Some(lef.clone()), ..Pair::default() };
        let own = folder.layouts_of(lef, block, &mut pair.notes);
        used.extend(own.iter().map(|gds| (gds.0.as_str(), folder.cell_of(block))));
        pair.gds = folder.with_parts(own);
        pair.technology = technology.map(String::from).or_else(|| folder.technology_of(file, block, &mut pair.notes));
        pairs.push(pair);
    }
    let parts = lefs.iter().flat_map(|file| &file.1.cells).chain(layouts.iter().flat_map(|file| &file.1.undefined));
    let parts: HashSet<_> = parts.collect();
    for file in layouts {
        let is_own = |top: &&Block| !parts.contains(&top.name) && !used.contains(&(file.0.as_str(), top.name.as_str()));
        pairs.extend(file.1.blocks.iter().filter(is_own).map(|Block { name, size, .. }| Pair {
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
    /// That of its FOREIGN, if some GDS has it.
    fn cell_of(&self, block: &'a Block) -> &'a str {
        block.foreign.as_deref().filter(|cell| self.layouts.contains_key(cell)).unwrap_or(&block.name)
    }

    /// A cell that blocks of several sizes claim goes to the one whose LEF is most akin to its file.
    fn layouts_of(&self, lef: &str, block: &'a Block, notes: &mut Vec<String>) -> Vec<&'a File> {
        let cell = self.cell_of(block);
        let rival = |gds: &str| {
            let is_nearer =
                |&&(other, own): &&(&str, &Block)| own.size != block.size && kinship(other, gds) > kinship(lef, gds);
            self.claims[cell].iter().find(is_nearer).map(|&(other, _)| other)
        };
        let all = self.layouts.get(cell).map_or(&[][..], Vec::as_slice);
        let rank = |(gds, survey): &&File| {
            let (is_named, shared) = kinship(lef, gds);
            let is_named = is_named || Path::new(gds).file_prefix().is_some_and(|stem| stem == cell);
            (survey.blocks.iter().any(|top| top.name == cell), is_named, shared)
        };
        let own = best(all.iter().copied().filter(|(gds, _)| rival(gds).is_none()), rank);
        match (own.is_empty(), all.first().and_then(|(gds, _)| Some((gds, rival(gds)?)))) {
            (true, Some((gds, other))) => notes.push(format!("the cell of its name in {gds} goes with {other}")),
            (true, None) => notes.push("no GDS has its cell".into()),
            (false, _) => {}
        }
        own
    }

    /// For each cell that the files lack, the nearest that has it.
    fn with_parts(&self, mut files: Vec<&'a File>) -> Vec<String> {
        let mut done = 0;
        while let Some(&(path, survey)) = files.get(done).as_ref() {
            for cell in &survey.undefined {
                if !files.iter().any(|(_, own)| own.cells.contains(cell)) {
                    let all = self.layouts.get(cell.as_str()).into_iter().flatten().copied();
                    files.extend(best(all, |other| kinship(path, &other.0).1).first());
                }
            }
            done += 1;
        }
        files.into_iter().map(|(path, _)| path.clone()).collect()
    }

    /// Of those that define the most of its layers, which must be over half, one with no blocks of its own, and then
    /// the nearest. If it has no layers, there must be just one technology.
    fn technology_of(&self, (lef, survey): &File, block: &Block, notes: &mut Vec<String>) -> Option<String> {
        if survey.process.is_some() {
            return Some(lef.clone());
        }
        let known = |(_, own): &File| own.process.iter().flat_map(|own| own.layers.intersection(&block.layers)).count();
        let suits = |file: &&File| {
            2 * known(file) > block.layers.len() || block.layers.is_empty() && self.technologies.len() == 1
        };
        let found = best(self.technologies.iter().copied().filter(suits), |file| {
            (known(file), file.1.blocks.is_empty(), kinship(lef, &file.0).1)
        });
        let scale = |(_, own): &File| own.process.as_ref().map(|own| own.scale);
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
