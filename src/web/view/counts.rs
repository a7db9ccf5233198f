//! A poll's numbers as screens show them, for one hospital and in total.

use super::number;
use crate::{
    policy::{Field, Poll},
    rules::{
        beds::Total,
        facts::{Hospital, Number, Numbers, Occupancy},
    },
    values::{Count, Timestamp},
    web::visit::Visit,
};

pub struct PollCounts<'a> {
    pub poll: &'a Poll,
    /// That of the oldest number. `None` if the hospital has never reported.
    pub reported_at: Option<Timestamp>,
    pub cells: Vec<CountCell<'a>>,
}

pub struct CountCell<'a> {
    pub label: &'a str,
    pub number: Option<&'a Number>,
    pub is_stale: bool,
    pub is_not_offered: bool,
    staffed: Option<Count>,
}

impl<'a> PollCounts<'a> {
    pub fn of(visit: &'a Visit, hospital: &Hospital, poll: &'a Poll) -> Self {
        let numbers = visit.facts().numbers(&hospital.id, &poll.id, false);
        let cell = |field| CountCell::of(hospital, numbers, poll, field, visit.now);
        Self {
            poll,
            reported_at: numbers.and_then(|all| all.oldest(poll)).map(|oldest| oldest.at),
            cells: poll.fields.iter().map(cell).collect(),
        }
    }

    /// "stale", or "partly stale" while some numbers are not.
    pub fn flag(&self) -> Option<&'static str> {
        let mut given = self.cells.iter().filter(|cell| cell.number.is_some());
        let is_any = given.clone().any(|cell| cell.is_stale);
        is_any.then(|| if given.all(|cell| cell.is_stale) { "stale" } else { "partly stale" })
    }
}

impl<'a> CountCell<'a> {
    fn of(
        hospital: &Hospital,
        numbers: Option<&'a Numbers>,
        poll: &Poll,
        field: &'a Field,
        now: Timestamp,
    ) -> Self {
        let number = numbers.and_then(|all| all.get(&field.id));
        let is_not_offered =
            hospital.staffed.is_not_offered(poll, &field.id, number.map(|each| each.count));
        let number = number.filter(|_| !is_not_offered);
        Self {
            label: &field.label,
            number,
            is_stale: number.is_some_and(|number| number.is_stale(poll, now)),
            is_not_offered,
            staffed: hospital.staffed.of(poll, &field.id).filter(|&beds| beds != Count::ZERO),
        }
    }

    pub fn count(&self) -> String {
        number(self.number.map(|each| each.count))
    }

    pub fn at(&self) -> Option<Timestamp> {
        self.number.map(|number| number.at)
    }

    pub fn flag(&self) -> Option<&'static str> {
        self.is_stale.then_some("stale")
    }

    pub fn out_of(&self) -> Option<Count> {
        self.staffed.filter(|_| self.number.is_some())
    }

    fn fresh(&self) -> Option<Count> {
        self.number.filter(|_| !self.is_stale).map(|number| number.count)
    }

    pub fn occupancy(&self) -> Occupancy {
        self.fresh().and_then(|count| Occupancy::of(count, self.staffed)).unwrap_or_default()
    }
}

pub struct PollTotals<'a> {
    pub poll: &'a Poll,
    pub totals: Vec<FieldTotal<'a>>,
}

/// Stale numbers are left out.
pub struct FieldTotal<'a> {
    pub label: &'a str,
    pub total: Total,
    /// How many hospitals could have reported.
    pub of: usize,
    /// Among those that keep a baseline.
    pub occupancy: Occupancy,
}

impl<'a> PollTotals<'a> {
    pub fn of(visit: &'a Visit, hospitals: &[&Hospital], poll: &'a Poll) -> Self {
        let asked = hospitals.iter().filter_map(|hospital| {
            let numbers = visit.facts().numbers(&hospital.id, &poll.id, false);
            (numbers.is_some() || hospital.is_own() && hospital.matches(poll.tag.as_ref()))
                .then_some((hospital, numbers))
        });
        let asked: Vec<_> = asked.collect();
        let total = |field: &'a Field| {
            let cells = asked
                .iter()
                .map(|(at, numbers)| CountCell::of(at, *numbers, poll, field, visit.now));
            let cells: Vec<_> = cells.filter(|cell| !cell.is_not_offered).collect();
            FieldTotal {
                label: &field.label,
                total: cells.iter().map(|cell| cell.fresh().map(Count::get)).collect(),
                of: cells.len(),
                occupancy: cells.iter().map(CountCell::occupancy).sum(),
            }
        };
        Self { poll, totals: poll.fields.iter().map(total).collect() }
    }
}
