//! Bed counts in a coordinator's own layout: a row for each hospital and day.

use chrono::NaiveDate;

use super::csv::Csv;
use crate::{
    policy::Policy,
    rules::facts::{BedHistory, Holds, Hospital, Occupancy, StateReport},
    store::{Db, Stored},
    values::{Count, DateRange, Span, text},
};

pub fn file_name(report: &StateReport, days: DateRange) -> String {
    let name = Some(text::slug(&report.name)).filter(|name| !name.is_empty() && name.is_ascii());
    format!("{}-{}-to-{}", name.as_deref().unwrap_or("report"), days.first, days.last)
}

/// A hospital that was silent keeps its row, with blanks: never 0, and never the day before's.
pub fn csv(db: &mut Db, policy: &Policy, report: &StateReport, days: DateRange) -> Stored<Csv> {
    let history = db.bed_history(&report.poll, days)?;
    let tag = policy.poll(&report.poll).and_then(|poll| poll.tag.as_ref());
    let mut csv = Csv::new(report.layout.iter().map(|column| &column.heading));
    let hospitals = history.names.own();
    for day in days.days() {
        let whole = DateRange::ending(day, 1).whole(policy.time_zone);
        for hospital in &hospitals {
            let was_asked = hospital.matches(tag)
                && history.names.time_in_service(&hospital.id, whole) > Span::ZERO;
            if was_asked || history.day(&hospital.id, day).is_some() {
                let cells = report.layout.iter();
                csv.row(cells.map(|each| cell(&history, policy, hospital, day, &each.holds)));
            }
        }
    }
    Ok(csv)
}

fn cell(
    history: &BedHistory,
    policy: &Policy,
    hospital: &Hospital,
    day: NaiveDate,
    holds: &Holds,
) -> String {
    let available = |field| history.day(&hospital.id, day)?.count(field);
    let staffed =
        |field| history.staffed(&hospital.id, day, policy.time_zone).0.get(field).copied();
    let number = |number: Option<u32>| itertools::join(number, "");
    match holds {
        Holds::Name => hospital.name.clone(),
        Holds::Id => hospital.id.to_string(),
        Holds::Codes => itertools::join(&hospital.codes, " "),
        Holds::Date => day.to_string(),
        Holds::UsDate => day.format("%m/%d/%Y").to_string(),
        Holds::Nothing => String::new(),
        Holds::Available(field) => number(available(field).map(Count::get)),
        Holds::Staffed(field) => number(staffed(field).map(Count::get)),
        Holds::Occupied(field) => {
            let known = available(field).and_then(|free| Occupancy::of(free, staffed(field)));
            number(known.map(|known| known.occupied))
        }
    }
}
