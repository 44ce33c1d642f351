//! The output files of a family: the master floorplan, and the die of each product.

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use marquetry_base::output::{Outputs, Placeholder};
use marquetry_base::{Failure, Result, safe_name};
use marquetry_report::{Presentation, Report, Verdict};

use super::CheckedFamily;
use super::summary::verdict;
use crate::family::model::Family;
use crate::write::{PlanFormat, PlanWriter};

/// The placeholder for a product's name in the path of an output.
pub const PRODUCT: &str = "{product}";

/// Writes the master floorplan, which is called `name`, and then the die of each of the `products`.
pub fn write_family(
    checked: &CheckedFamily<'_>,
    name: &str,
    products: &[String],
    outputs: &Outputs<PlanFormat>,
    writer: &PlanWriter<'_>,
) -> Result<Report> {
    let job = writer.job;
    writer.warn_of_def(&checked.master, outputs);
    for product in (0..products.len()).filter(|_| outputs.has(PlanFormat::Def)) {
        writer.warn_of_def(&checked.die(product)?, outputs);
    }
    let blocks = Vec::from_iter(0..checked.family.blocks.len());
    let page = checked.page(name, &blocks).saying(verdict(checked));
    let json = |out: &mut dyn Write| checked.write_json(out);
    job.write(outputs, |group, format, out| match (group.checked_sub(1), format) {
        (None, PlanFormat::Csv) => checked.table(|area| area).write_csv(out),
        (None, PlanFormat::Svg) => checked.write_svg(name, out),
        (None, PlanFormat::Html) => job.write_page(&page, out),
        (None, _) => writer.write(&checked.master, name, format, &json, out),
        (Some(product), _) => writer.write(
            &checked.die(product)?,
            &products[product],
            format,
            &|out| checked.write_product_json(product, out),
            out,
        ),
    })?;
    job.finish(
        Verdict::Done,
        &Presentation { page: &page, json: &json, text: &|out| checked.short_table().write_text(out) },
    )
}

/// The placeholder `{product}`, with a name for each product that is safe in a path and in a DEF. It has no names
/// unless one of the `paths` holds it.
pub fn product_files(paths: &[PathBuf], family: &Family) -> Result<Placeholder> {
    let mut placeholder = Placeholder { word: PRODUCT, names: Vec::new() };
    let is_asked = paths.iter().any(|path| placeholder.is_in(path));
    let mut taken = HashMap::new();
    for product in family.products.iter().filter(|_| is_asked) {
        let name = safe_name(&product.name);
        // Some file systems do not tell cases apart.
        if let Some(other) = taken.insert(name.to_lowercase(), &product.name) {
            let cause = format!("the products `{other}` and `{}` would have files of the same name", product.name);
            return Err(Failure::new(cause).help("rename one of them"));
        }
        placeholder.names.push(name);
    }
    Ok(placeholder)
}
