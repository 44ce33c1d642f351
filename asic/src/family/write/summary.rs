//! The lines that tell people how good a master floorplan is, or why there is none.

use itertools::Itertools;
use marquetry_base::output::{self, Object};
use marquetry_base::{MAX_COORDINATE, Size, beside_bound, counted, partial_mark};
use marquetry_report::Refusal;

use super::CheckedFamily;
use crate::family::model::{Family, NoSolution, UnmetLimit};
use crate::family::price::OverLimit;
use crate::write::limit_refusal;

fn explain(family: &Family, NoSolution { product, limit }: NoSolution, proved: bool) -> String {
    let product = product.map(|at| &family.products[at]);
    let subject = product.map_or("the master floorplan".into(), |product| format!("the product `{}`", product.name));
    let most = product.map_or(family.max_die, |product| family.max_die_of(product));
    let describe = |size| family.library.units().describe_size(size);
    let die = most.map_or_else(
        || format!("the {} that DEF and GDS hold", describe(Size::new(MAX_COORDINATE, MAX_COORDINATE))),
        |most| format!("its max_die of {}", describe(most)),
    );
    match limit {
        UnmetLimit::Die if proved => format!("the blocks of {subject} need more area than {die}"),
        UnmetLimit::Die => format!("{subject} does not fit {die}"),
        UnmetLimit::Fit(block) => format!("`{}` of {subject} is wider or taller than {die}", family.core(block).name),
        UnmetLimit::Aspect => {
            let [least, most] = product.and_then(|product| product.aspect).unwrap_or_default().ratios();
            format!("{subject} does not fit {die} with its aspect of {least}..{most}")
        }
        UnmetLimit::Edge => {
            let is_meant = |&block: &usize| {
                family.core(block).edge.is_some() && product.is_none_or(|product| product.demand[block] > 0)
            };
            let mut names = (0..family.blocks.len()).filter(is_meant).map(|block| &family.core(block).name);
            format!("{subject} does not have every `{}` on its edge", names.join("` and `"))
        }
    }
}

pub fn verdict(checked: &CheckedFamily<'_>) -> String {
    let plan = checked.master.plan();
    let totals = checked.totals();
    let partial = partial_mark(totals.partial);
    let die = plan.library.units().describe_size(plan.die.bounds().size());
    let size = format!("{partial}{} on a master floorplan of {die}", counted(plan.instances.len(), "instance"));
    let area = format!("the weighted area of the products is {} mm2", output::significant(totals.area_mm2));
    let quality = match totals.optimal {
        true => "which is proved to be the least".into(),
        false => beside_bound(totals.area_mm2, totals.area_bound_mm2, " mm2"),
    };
    let cost =
        totals.die_cost.map(|cost| format!("\nthe weighted cost of their good dies is {}", output::significant(cost)));
    format!("{size}\n{area}, {quality}{}", cost.unwrap_or_default())
}

/// Says which product breaks a limit on its price.
pub fn over_limit(family: &Family, over: OverLimit) -> Refusal<Object<&'static str, &str>> {
    let name = family.products[over.product].name.as_str();
    let details = Object(vec![("product", name), ("limit", "price")]);
    limit_refusal(over.is_proved, format!("for the product `{name}`: {}", over.reason), details)
}

/// Says which limit is not met. `stopped` is the cause if the search was cut short.
pub fn refusal<'a>(
    family: &'a Family,
    unmet: NoSolution,
    proved: bool,
    stopped: Option<&str>,
) -> Refusal<Object<&'static str, Option<&'a str>>> {
    let stopped = stopped.filter(|_| !proved).map(|cause| format!("; {cause}"));
    let reason = explain(family, unmet, proved) + &stopped.unwrap_or_default();
    let product = unmet.product.map(|at| family.products[at].name.as_str());
    let limit = match unmet.limit {
        UnmetLimit::Die | UnmetLimit::Fit(_) => "max_die",
        UnmetLimit::Aspect => "aspect",
        UnmetLimit::Edge => "edge",
    };
    let details = Object(vec![("product", product), ("limit", Some(limit))]);
    Refusal { proved, claim: "these limits are proved impossible", reason, hints: Vec::new(), details }
}
