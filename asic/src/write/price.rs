//! The price of a die in tables, on pages and in messages.

use marquetry_base::Warn;
use marquetry_base::output::significant;
use marquetry_report::{Cell, Page, Refusal};

use crate::model::{DieFigure, Price, Pricing};

/// What is said before a limit on the die that no plan can meet.
const LIMIT_CLAIM: &str = "the limits on the die are proved impossible";

impl Price {
    /// The figures that need a wafer or a defect density, as a table has them. `round` is applied to the cost.
    pub fn cells(&self, round: fn(f64) -> f64) -> Vec<(&'static str, Cell<'static>)> {
        let cell = |figure: DieFigure, value: f64| match figure {
            DieFigure::DiesPerWafer => Cell::Count(value as u64),
            DieFigure::Yield => Cell::Share(value),
            _ => Cell::Number(round(value)),
        };
        self.figures().map(|(figure, value)| (figure.name(), cell(figure, value))).collect()
    }

    /// Adds the price to the figures and the summary of a `page`.
    pub fn add_to(&self, page: &mut Page<'_>) {
        page.figures.extend(self.cells(significant));
        page.verdict.extend(self.describe().map(|line| format!("\n{line}")));
    }
}

impl Pricing {
    /// Warns of a die that the user has given, and that is larger than the usual reticle.
    pub fn warn_of_reticle(&self, price: &Price, warn: &dyn Warn) {
        if let Some(fault) = self.over_reticle(price) {
            warn.warn(format!(
                "{fault}, so it needs stitching, which its price does not count; --reticle states another"
            ));
        }
    }

    /// The hint for a search that has kept to the usual reticle.
    pub fn reticle_hint(&self) -> Option<String> {
        let is_usual = self.reticle.is_some_and(|reticle| !reticle.is_stated);
        is_usual.then(|| "the die has to fit a reticle of 26mmx33mm; --reticle states another".into())
    }
}

/// The refusal for a die that breaks a limit.
pub fn limit_refusal<T>(proved: bool, reason: String, details: T) -> Refusal<T> {
    Refusal { proved, claim: LIMIT_CLAIM, reason, hints: Vec::new(), details }
}
