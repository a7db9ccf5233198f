//! An incident's remaining beds and arrivals, replayed from its records.

use itertools::Itertools;

use crate::{
    policy::Policy,
    rules::{
        beds::Total,
        counting::Coverage,
        facts::{AfterAction, Load, Report},
    },
    values::{Category, PollId, Span, Timestamp, Word},
};

const MOST_STEPS: i64 = 24;
/// In minutes. A longer incident goes by whole hours.
const STEPS: [i64; 6] = [1, 2, 5, 10, 15, 30];

pub struct Moment {
    pub at: Timestamp,
    /// In the order of [`Category`]. Only what open hospitals had reported, and was not stale.
    pub remaining: [Total; 3],
    pub reporting: usize,
    /// So far, as is `arrived`, which includes walk-ins.
    pub sent: u32,
    pub arrived: u32,
}

/// At even steps from the declaration, and then at the close or the last arrival.
pub fn replay(records: &AfterAction, policy: &Policy, now: Timestamp) -> Vec<Moment> {
    let (start, closed) = (records.incident.opened_at, records.incident.closed_at.unwrap_or(now));
    let end = records.loads.iter().filter_map(|load| load.arrived_at).fold(closed, Timestamp::max);
    let least = (end - start).whole_seconds() / 60 / MOST_STEPS + 1;
    let step = STEPS.into_iter().find(|&step| step >= least).unwrap_or((least + 59) / 60 * 60);
    let times =
        (0..).map(|n| start + Span::minutes(n * step)).take_while(|&at| at < end).chain([end]);

    let is_its = |report: &&Report| report.poll.is_mci() && report.drill == records.incident.drill;
    let reports =
        records.reports.iter().filter(is_its).into_group_map_by(|report| &report.hospital);
    let loads =
        records.loads.iter().chain(&records.other_loads).into_group_map_by(|load| &load.hospital);
    let moment = |at: Timestamp| {
        let open = reports.iter().filter(|(id, _)| at <= closed && !records.was_closed(id, at, at));
        let latest = open.filter_map(|(_, own)| {
            own.iter()
                .filter(|each| each.received_at <= at)
                .max_by_key(|each| (each.received_at, each.id))
        });
        let is_fresh = |report: &&&Report| {
            policy.poll(&PollId::mci()).is_none_or(|poll| !poll.is_stale(report.received_at, at))
        };
        let latest: Vec<_> = latest.filter(is_fresh).collect();
        let remaining = |category: Category| {
            let each = |report: &&&Report| {
                let own = loads.get(&report.hospital).into_iter().flatten();
                let taken =
                    own.filter(|load| load.sent_at <= at && !Coverage::of(report).covers(load));
                let taken: u32 = taken.map(|load| load.counts[category].get()).sum();
                Some(report.count(category.as_str())?.get().saturating_sub(taken))
            };
            latest.iter().map(each).collect()
        };
        let patients = |by_then: &dyn Fn(&Load) -> bool| {
            records.loads.iter().filter(|load| by_then(load)).map(|load| load.counts.total()).sum()
        };
        Moment {
            at,
            remaining: [Category::Immediate, Category::Delayed, Category::Minor].map(remaining),
            reporting: latest.len(),
            sent: patients(&|load| !load.walk_in && load.sent_at <= at),
            arrived: patients(&|load| load.arrived_at.is_some_and(|arrived| arrived <= at)),
        }
    };
    times.map(moment).collect()
}
