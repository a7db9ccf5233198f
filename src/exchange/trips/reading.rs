//! From a file's own words to transports, and the reason for each that is left out.

use std::collections::BTreeMap;

use super::{
    DateOrder, Entry, MAX_ENTRIES, TripsError,
    times::{Date, Written},
};
use crate::{
    rules::{
        codes::Codes,
        facts::{Stay, TimeSource},
        past_trips::PastTrip,
    },
    values::{Digest, HospitalCode, HospitalId, Span, TimeZone, Timestamp, text},
};

/// How many rows are named for each reason, and how many unknown hospitals.
const NAMED: (usize, usize) = (10, 200);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum LeftOut {
    #[error("not an emergency transport to an ED")]
    NotEmergency,
    #[error("no arrival")]
    NoArrival,
    #[error("no transfer of care and no availability")]
    NoEnd,
    #[error("a date or time that cannot be read")]
    Unreadable,
    #[error("backwards")]
    Backwards,
    #[error("over 24 hours")]
    TooLong,
    #[error("in the future")]
    Future,
    #[error("no destination")]
    NoDestination,
    #[error("a hospital that is not known by that code or name")]
    UnknownHospital,
}

/// What a person can say about a file.
#[derive(Debug, Clone, Default)]
pub struct Choices {
    /// For transports that name none.
    pub hospital: Option<HospitalId>,
    pub dates: Option<DateOrder>,
}

#[derive(Debug, Default)]
pub struct Findings {
    pub entries: usize,
    /// How many for each reason, and the numbers of the first.
    pub left_out: BTreeMap<LeftOut, (usize, Vec<usize>)>,
    /// Each with any name that came with it.
    pub unknown: Vec<(HospitalCode, Option<String>)>,
    /// The order and the reason for it, if any date depends on one.
    pub dates: Option<(DateOrder, String)>,
    /// The first and the last arrival.
    pub span: Option<(Timestamp, Timestamp)>,
    is_of_records: bool,
}

impl Findings {
    fn leave_out(&mut self, number: usize, why: LeftOut) {
        let (count, first) = self.left_out.entry(why).or_default();
        *count += 1;
        first.extend((first.len() < NAMED.0).then_some(number));
    }

    /// For a person to check, before or after the import.
    pub fn sentences(&self, zone: TimeZone) -> Vec<String> {
        let noun = if self.is_of_records { "record" } else { "row" };
        let time = |at: Timestamp| at.shown_as("%b %-d, %Y %H:%M", zone);
        let dates = self
            .dates
            .iter()
            .map(|(order, why)| format!("Dates were read {}, {why}.", order.label()));
        let span = self.span.iter().map(|&(first, last)| {
            format!("Arrivals are from {} to {}, {zone}.", time(first), time(last))
        });
        let left_out = self.left_out.iter().map(|(why, (count, first))| {
            let more = (*count > first.len()).then(|| "more".to_owned());
            let which = text::list(first.iter().map(usize::to_string).chain(more), "and");
            format!(
                "Left out {count}: {why} ({noun}{} {which}).",
                if *count == 1 { "" } else { "s" }
            )
        });
        let codes = text::list(
            self.unknown.iter().take(NAMED.0).map(|(code, _)| format!("`{code}`")),
            "or",
        );
        let unknown = (!self.unknown.is_empty()).then(|| {
            format!("No hospital is known as {codes}. The import lists each in Settings, under Feeds. Assign them there, and import the file again.")
        });
        [format!("Read {}.", text::plural(self.entries, noun))]
            .into_iter()
            .chain(dates)
            .chain(span)
            .chain(left_out)
            .chain(unknown)
            .collect()
    }
}

/// An entry that waits to learn the order of the file's dates.
struct Pending {
    number: usize,
    unit: Option<String>,
    hospital: HospitalId,
    key: Option<Digest>,
    source: TimeSource,
    arrival: Written,
    ends: [Option<Written>; 2],
}

pub struct Reading<'a> {
    codes: &'a Codes,
    choices: Choices,
    zone: TimeZone,
    now: Timestamp,
    pending: Vec<Pending>,
    /// The first row that each order alone can read.
    proofs: BTreeMap<DateOrder, usize>,
    depends_on_order: bool,
    names_a_hospital: bool,
    findings: Findings,
}

impl<'a> Reading<'a> {
    pub fn new(codes: &'a Codes, choices: Choices, zone: TimeZone, now: Timestamp) -> Self {
        let (pending, proofs, findings) = Default::default();
        Self {
            codes,
            choices,
            zone,
            now,
            pending,
            proofs,
            depends_on_order: false,
            names_a_hospital: false,
            findings,
        }
    }

    pub fn add(&mut self, entry: Entry) -> Result<(), TripsError> {
        self.findings.entries += 1;
        self.findings.is_of_records = entry.source == TimeSource::Record;
        let number = entry.number;
        match self.understand(entry) {
            Ok(pending) => self.pending.push(pending),
            Err(why) => self.findings.leave_out(number, why),
        }
        if self.findings.entries > MAX_ENTRIES { Err(TripsError::TooMany) } else { Ok(()) }
    }

    fn understand(&mut self, entry: Entry) -> Result<Pending, LeftOut> {
        self.names_a_hospital |= entry.destination.iter().any(Option::is_some);
        let [arrival, transfer, available] = entry.times.each_ref().map(|text| {
            text.as_ref()
                .map(|text| Written::parse(text, self.zone).ok_or(LeftOut::Unreadable))
                .transpose()
        });
        if !entry.is_emergency_to_ed {
            return Err(LeftOut::NotEmergency);
        }
        let (mut arrival, ends) = (arrival?.ok_or(LeftOut::NoArrival)?, [transfer?, available?]);
        let day = || {
            entry.date.as_ref().and_then(|text| {
                Date::parse(text).or_else(|| Written::parse(text, self.zone)?.date)
            })
        };
        arrival.date = arrival.date.or_else(day);
        for date in ends.iter().flatten().chain([&arrival]).filter_map(|time| time.date) {
            self.depends_on_order |= date.depends_on_order();
            if let Some(order) = date.proves() {
                self.proofs.entry(order).or_insert(entry.number);
            }
        }
        if ends == [None, None] {
            return Err(LeftOut::NoEnd);
        }
        Ok(Pending {
            number: entry.number,
            unit: entry.unit.and_then(|unit| text::name(&unit).ok()?),
            hospital: self.hospital(&entry.destination)?,
            key: entry.key.map(Digest),
            source: entry.source,
            arrival,
            ends,
        })
    }

    fn hospital(&mut self, destination: &[Option<String>; 2]) -> Result<HospitalId, LeftOut> {
        let words: Vec<HospitalCode> =
            destination.iter().flatten().filter_map(|word| word.parse().ok()).collect();
        let Some(first) = words.first() else {
            return self.choices.hospital.clone().ok_or(LeftOut::NoDestination);
        };
        words.iter().find_map(|word| self.codes.hospital_called(word)).cloned().ok_or_else(|| {
            let unknown = &mut self.findings.unknown;
            if unknown.len() < NAMED.1 && unknown.iter().all(|(code, _)| code != first) {
                unknown.push((first.clone(), words.get(1).map(HospitalCode::to_string)));
            }
            LeftOut::UnknownHospital
        })
    }

    pub fn finish(mut self) -> Result<(Vec<PastTrip>, Findings), TripsError> {
        if !self.names_a_hospital && self.findings.left_out.contains_key(&LeftOut::NoDestination) {
            return Err(TripsError::NoDestinations);
        }
        let (order, why) = self.order()?;
        self.findings.dates = self.depends_on_order.then_some((order, why));
        let mut trips = Vec::with_capacity(self.pending.len());
        for each in std::mem::take(&mut self.pending) {
            match self.times(&each, order) {
                Ok((arrived_at, [transferred_at, available_at])) => {
                    let Pending { unit, hospital, key, source, .. } = each;
                    trips.push(PastTrip {
                        unit,
                        hospital,
                        key,
                        source,
                        arrived_at,
                        transferred_at,
                        available_at,
                    });
                }
                Err(why) => self.findings.leave_out(each.number, why),
            }
        }
        let arrivals = || trips.iter().map(|trip| trip.arrived_at);
        self.findings.span = arrivals().min().zip(arrivals().max());
        Ok((trips, self.findings))
    }

    fn order(&self) -> Result<(DateOrder, String), TripsError> {
        use DateOrder::{DayFirst, MonthFirst};
        let faults =
            |order| self.pending.iter().filter(|each| self.times(each, order).is_err()).count();
        let crossing_midnight = |each: &&Pending| {
            self.times(each, MonthFirst) == Err(LeftOut::TooLong)
                && self.times(each, DayFirst).is_ok()
        };
        let proven = |order, row: usize| Ok((order, format!("as row {row} shows")));
        match (self.choices.dates, self.proofs.get(&MonthFirst), self.proofs.get(&DayFirst)) {
            (Some(order), ..) => Ok((order, "as you chose".to_owned())),
            (None, Some(&month_first), Some(&day_first)) => {
                Err(TripsError::MixedDates { month_first, day_first })
            }
            (None, Some(&row), None) => proven(MonthFirst, row),
            (None, None, Some(&row)) => proven(DayFirst, row),
            (None, None, None) => match self.pending.iter().find(crossing_midnight) {
                Some(each) if faults(DayFirst) < faults(MonthFirst) => {
                    proven(DayFirst, each.number)
                }
                _ => Ok((MonthFirst, "as in the US".to_owned())),
            },
        }
    }

    /// In the hour that the clocks repeat, the meanings that give the shortest stay are taken.
    fn times(
        &self,
        trip: &Pending,
        order: DateOrder,
    ) -> Result<(Timestamp, [Option<Timestamp>; 2]), LeftOut> {
        let [early, late] = trip.arrival.read(order, self.zone, None).ok_or(LeftOut::Unreadable)?;
        let after = Some(early.local(self.zone).naive_local());
        let [transfer, available] = trip.ends.map(|end| {
            end.map(|end| end.read(order, self.zone, after).ok_or(LeftOut::Unreadable)).transpose()
        });
        let ends = [transfer?, available?];
        let arrived_at =
            if ends.iter().flatten().all(|[_, last]| *last >= late) { late } else { early };
        let ends =
            ends.map(|end| end.map(|[first, last]| if first >= arrived_at { first } else { last }));
        let any = |test: fn(Span) -> bool| ends.iter().flatten().any(|&end| test(end - arrived_at));
        match () {
            () if any(|stay| stay < Span::ZERO) => Err(LeftOut::Backwards),
            () if any(|stay| stay > Stay::LONGEST) => Err(LeftOut::TooLong),
            () if ends.iter().flatten().any(|&end| end > self.now) => Err(LeftOut::Future),
            () => Ok((arrived_at, ends)),
        }
    }
}
