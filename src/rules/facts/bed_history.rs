//! Each day's last numbers. They are filed as they come, so a trend never reads the reports.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};

use super::{Baseline, HospitalNames, Report, Staffed};
use crate::values::{BedDayId, Count, DateRange, FieldId, HospitalId, PollId, TimeZone, Timestamp};

pub type DayNumbers = BTreeMap<FieldId, (Count, Timestamp)>;

#[derive(Debug, Clone, PartialEq)]
pub struct BedDay {
    pub id: BedDayId,
    pub hospital: HospitalId,
    pub poll: PollId,
    /// On the region's calendar.
    pub day: NaiveDate,
    pub numbers: DayNumbers,
}

impl BedDay {
    /// The day that a report belongs to, still empty. Drills and an incident's ED beds have none.
    pub fn for_report(report: &Report, zone: TimeZone) -> Option<Self> {
        let (day, Report { hospital, poll, .. }) = (report.received_at.date(zone), report);
        (!report.drill && !poll.is_mci() && !report.counts.is_empty()).then(|| Self {
            id: BedDayId::new(day, poll, hospital),
            hospital: hospital.clone(),
            poll: poll.clone(),
            day,
            numbers: DayNumbers::new(),
        })
    }

    pub fn take(&mut self, report: &Report) {
        for (field, &count) in &report.counts {
            if self.numbers.get(field).is_none_or(|&(_, at)| at <= report.received_at) {
                self.numbers.insert(field.clone(), (count, report.received_at));
            }
        }
    }

    pub fn count(&self, field: &FieldId) -> Option<Count> {
        self.numbers.get(field).map(|&(count, _)| count)
    }
}

/// One poll's days over some range, and what is needed to read them.
pub struct BedHistory {
    days: BTreeMap<HospitalId, BTreeMap<NaiveDate, BedDay>>,
    /// Oldest first.
    baselines: BTreeMap<HospitalId, Vec<Baseline>>,
    pub names: HospitalNames,
}

impl BedHistory {
    /// A leap year, and a month to compare with.
    pub const MOST_DAYS: i64 = 400;

    pub fn new(days: Vec<BedDay>, mut baselines: Vec<Baseline>, names: HospitalNames) -> Self {
        let mut history = Self { days: BTreeMap::new(), baselines: BTreeMap::new(), names };
        for day in days {
            history.days.entry(day.hospital.clone()).or_default().insert(day.day, day);
        }
        baselines.sort_by_key(|baseline| baseline.id);
        for baseline in baselines {
            history.baselines.entry(baseline.hospital.clone()).or_default().push(baseline);
        }
        history
    }

    pub fn days(&self, hospital: &HospitalId, range: DateRange) -> impl Iterator<Item = &BedDay> {
        let own = self.days.get(hospital).into_iter();
        own.flat_map(move |days| days.range(range.first..=range.last).map(|(_, day)| day))
    }

    pub fn day(&self, hospital: &HospitalId, day: NaiveDate) -> Option<&BedDay> {
        self.days.get(hospital)?.get(&day)
    }

    /// As they stood when that day ended.
    pub fn staffed(&self, hospital: &HospitalId, day: NaiveDate, zone: TimeZone) -> &Staffed {
        static NONE: Staffed = Staffed(BTreeMap::new());
        let Some(all) = self.baselines.get(hospital) else { return &NONE };
        let end = Timestamp::start_of_day(day + Days::new(1), zone);
        all.iter().rfind(|each| each.set_at < end).map_or(&NONE, |each| &each.staffed)
    }
}
