use crate::{
    rules::beds::{Basis, Beds, Tally},
    values::{Category, Word},
    web::visit::Visit,
};

/// A blank is a dash, and never a zero.
pub fn number(count: Option<impl ToString>) -> String {
    count.map_or("–".to_owned(), |count| count.to_string())
}

/// One hospital's remaining beds in an incident, in words.
pub struct BedsLine {
    pub cells: Vec<BedsCell>,
    /// What the numbers rest on.
    pub basis: String,
    /// `plan`, `reported`, `closed` or `stale`.
    pub class: &'static str,
}

pub struct BedsCell {
    pub category: Category,
    pub tally: Tally,
    pub remaining: String,
    /// What follows the number: "of 5" once some are taken, and what the plan's other option allows.
    pub of: Option<String>,
}

impl BedsLine {
    pub fn of(visit: &Visit, beds: &Beds) -> Self {
        let cell = |(category, tally): (Category, Tally)| BedsCell {
            category,
            tally,
            remaining: number(tally.remaining()),
            of: [out_of(tally), other_option(tally)]
                .into_iter()
                .flatten()
                .reduce(|a, b| a + ", " + &b),
        };
        let is_stale = beds.is_stale(visit.now);
        let basis = match (beds.basis, beds.report) {
            (Basis::Closed, _) => "closed".to_owned(),
            (_, Some(report)) if is_stale => {
                format!("stale, reported {}", visit.clock(report.received_at))
            }
            (_, Some(report)) => format!("reported {}", visit.clock(report.received_at)),
            _ if !beds.is_alerted => "not alerted".to_owned(),
            _ if beds.each().all(|(_, tally)| tally.offered.is_none()) => {
                "no answer yet".to_owned()
            }
            _ if beds.uses_other_option => "plan's other option, not confirmed".to_owned(),
            _ => "plan, not confirmed".to_owned(),
        };
        let basis = if beds.over() > 0 { format!("over capacity · {basis}") } else { basis };
        Self {
            cells: beds.each().map(cell).collect(),
            basis,
            class: if is_stale { "stale" } else { beds.basis.as_str() },
        }
    }

    /// "Immediate 3 of 5 · Minor 10 (reported 14:35)", for the categories that pass the test.
    pub fn sentence(&self, wanted: impl Fn(Category) -> bool) -> String {
        let is_whole = self.cells.iter().all(|cell| wanted(cell.category));
        let cells = self.cells.iter().filter(|cell| wanted(cell.category)).map(|cell| {
            // Beside a verdict for this category, the verdict has named the other option already.
            let of = if is_whole { cell.of.clone() } else { out_of(cell.tally) };
            let remaining = cell
                .tally
                .remaining()
                .map_or("not reported".to_owned(), |remaining| remaining.to_string());
            itertools::join([cell.category.word().to_owned(), remaining].into_iter().chain(of), " ")
        });
        format!("Beds remaining: {} ({})", itertools::join(cells, " · "), self.basis)
    }
}

fn out_of(tally: Tally) -> Option<String> {
    tally.offered.filter(|_| tally.taken > 0).map(|offered| match tally.over() {
        0 => format!("of {offered}"),
        over => format!("of {offered}, {over} over"),
    })
}

fn other_option(tally: Tally) -> Option<String> {
    (tally.in_other_option > 0).then(|| format!("other option: {} more", tally.in_other_option))
}
