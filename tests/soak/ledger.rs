//! What was sent, and the figures that the manual says should follow. It uses none of Bayboard's code.

use std::{collections::BTreeMap, ops::Range};

use serde_json::{Value, json};

use crate::agenda::{DAY, END, HOSPITALS, HOUR, MINUTE};

#[derive(Clone)]
pub struct Diversion {
    pub id: i64,
    pub hospital: usize,
    pub time: Range<i64>,
}

#[derive(Clone)]
struct Question {
    hospital: usize,
    poll: &'static str,
    asked_at: i64,
    window: i64,
    took: Option<i64>,
}

#[derive(Clone, Default)]
pub struct Ledger {
    pub diversions: Vec<Diversion>,
    pub incidents: Vec<Range<i64>>,
    questions: Vec<Question>,
    /// The hospital, and the seconds from arrival to the transfer of care.
    pub offloads: Vec<(usize, i64)>,
    /// The last number, by day, hospital and field.
    pub beds: BTreeMap<(i64, usize, &'static str), u32>,
}

fn nearest_rank(sorted: &[i64], percent: usize) -> i64 {
    sorted[(sorted.len() * percent).div_ceil(100) - 1]
}

fn is_among(hospital: usize, only: Option<usize>) -> bool {
    only.is_none_or(|only| only == hospital)
}

impl Ledger {
    pub fn diversion_at(&mut self, hospital: usize, at: i64) -> Option<&mut Diversion> {
        self.diversions.iter_mut().find(|each| each.hospital == hospital && each.time.contains(&at))
    }

    pub fn ask_all(&mut self, poll: &'static str, asked_at: i64, window: i64) {
        let question = |hospital| Question { hospital, poll, asked_at, window, took: None };
        self.questions.extend((0..HOSPITALS).map(question));
    }

    /// Each round has closed by the time that the next one starts.
    pub fn answer(&mut self, poll: &str, hospital: usize, at: i64) {
        let mut own =
            self.questions.iter_mut().filter(|each| (each.poll, each.hospital) == (poll, hospital));
        let newest = own.next_back().unwrap();
        newest.took.get_or_insert(at - newest.asked_at);
    }

    /// Hours active, the percentage of the month, hours suspended and times set.
    pub fn diverting(&self, hospital: usize) -> Vec<f64> {
        let own: Vec<_> = self.diversions.iter().filter(|each| each.hospital == hospital).collect();
        let seconds = own.iter().flat_map(|each| each.time.start..each.time.end.min(END));
        let (suspended, active): (Vec<_>, Vec<_>) =
            seconds.partition(|at| self.incidents.iter().any(|incident| incident.contains(at)));
        let [active, suspended] = [active, suspended].map(|seconds| seconds.len() as f64);
        vec![
            active / HOUR as f64,
            100.0 * active / END as f64,
            suspended / HOUR as f64,
            own.len() as f64,
        ]
    }

    /// The percentage on time; on time, late, no answer and not counted; the median and the 90th percentile.
    pub fn answering(&self, poll: &str, hospital: Option<usize>) -> Vec<f64> {
        let own = || {
            self.questions
                .iter()
                .filter(|each| each.poll == poll && is_among(each.hospital, hospital))
        };
        let times: Vec<_> = itertools::sorted(own().filter_map(|each| each.took)).collect();
        let on_time =
            own().filter(|each| each.took.is_some_and(|took| took <= each.window)).count();
        let counts = [on_time, times.len() - on_time, own().count() - times.len(), 0];
        let share = 100.0 * on_time as f64 / own().count() as f64;
        let median = (times[(times.len() - 1) / 2] + times[times.len() / 2]) as f64 / 2.0;
        let spread = [median, nearest_rank(&times, 90) as f64];
        [share].into_iter().chain(counts.map(|count| count as f64)).chain(spread).collect()
    }

    /// As the API gives them.
    pub fn offloading(&self, hospital: Option<usize>) -> Value {
        const STANDARD: i64 = 30 * MINUTE;
        let own = self.offloads.iter().filter(|(at, _)| is_among(*at, hospital));
        let times: Vec<_> = itertools::sorted(own.map(|(_, seconds)| *seconds)).collect();
        let edges = [-1, 20 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, DAY];
        let bucket = |edges: &[i64]| {
            times.iter().filter(|&&time| edges[0] < time && time <= edges[1]).count()
        };
        json!({
            "transports": times.len(),
            "median_s": nearest_rank(&times, 50),
            "p90_s": nearest_rank(&times, 90),
            "within_standard": times.iter().filter(|&&time| time <= STANDARD).count(),
            "buckets": edges.windows(2).map(bucket).collect::<Vec<_>>(),
            "lost_s": times.iter().map(|time| (time - STANDARD).max(0)).sum::<i64>(),
            "provisional": 0,
        })
    }

    /// As the API gives it.
    pub fn total_beds(&self, day: i64, field: &'static str) -> Value {
        let counts: Vec<_> =
            (0..HOSPITALS).filter_map(|each| self.beds.get(&(day, each, field))).collect();
        json!({ "sum": counts.iter().copied().sum::<u32>(), "hospitals": counts.len() })
    }
}
