//! Several pages of each kind of record, against figures that are worked out the plain way.
//!
//! Times are whole minutes, so that many records tie at the ends of pages.

use std::{
    collections::BTreeSet,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    ops::Range,
};

use bayboard::{
    rules::facts::{Ask, Posting, Round, SuspendedPeriod, Transport},
    store::{Db, Record, Stored},
    values::{Span, Timestamp},
};
use serde_json::json;

use super::Desk;
use crate::support::Backend;

crate::on_both_databases!(
    time_on_statuses_agrees_with_counting_each_minute,
    answers_to_polls_agree_with_one_sorted_list,
    holds_agree_with_one_sorted_list,
);

const HOSPITALS: [(&str, &str); 3] =
    [("bayview", "Bayview General"), ("cedar", "Cedar Hill"), ("dunes", "Dunes Community")];
const DATES: &str = "from=2025-12-01&to=2025-12-30";
/// Those dates, in minutes from their start.
const REPORTED: Range<i64> = 0..30 * 1440;
/// The desk's clock, in the same minutes.
const NOW: i64 = 45 * 1440 + 14 * 60;

fn time(minute: i64) -> Timestamp {
    "2025-12-01T08:00:00Z".parse::<Timestamp>().unwrap() + Span::minutes(minute)
}

/// Random, but the same in every run.
fn pick(purpose: &str, id: i64, among: Range<i64>) -> i64 {
    let random = BuildHasherDefault::<DefaultHasher>::default().hash_one((purpose, id));
    among.start + (random % (among.end - among.start) as u64) as i64
}

/// On the hour or the half hour, and sometimes outside the report.
fn some_minute(id: i64) -> i64 {
    pick("when", id, -50..1500) * 30
}

fn hours(minutes: usize) -> String {
    format!("{:.2}", minutes as f64 / 60.0)
}

/// The median and the 90th percentile, in seconds.
fn spread(mut minutes: Vec<i64>) -> String {
    minutes.sort();
    let count = minutes.len();
    let ninetieth = (1..).find(|rank| rank * 10 >= count * 9).unwrap();
    let median = (minutes[(count - 1) / 2] + minutes[count / 2]) * 30;
    format!("{median},{}", minutes[ninetieth - 1] * 60)
}

/// Each hospital's position and name, and then the line for all.
fn lines() -> impl Iterator<Item = (Range<usize>, &'static str)> {
    (0..3).map(|index| (index..index + 1, HOSPITALS[index].1)).chain([(0..3, "All hospitals")])
}

impl Desk {
    /// A record that a real action made, to be copied.
    fn model<R: Record>(&self) -> R {
        self.region.site.app.store.read(Db::all::<R>).unwrap().remove(0)
    }

    fn store(&self, insert: impl FnOnce(&mut Db) -> Stored<()>) {
        self.region.site.app.store.write(insert).unwrap();
    }
}

struct Stint {
    hospital: usize,
    status: &'static str,
    stood: Range<i64>,
    suspended: Range<i64>,
}

fn time_on_statuses_agrees_with_counting_each_minute(backend: Backend) {
    let desk = Desk::open(backend);
    desk.post("bayview", "full");
    let (model, mut stints) = (desk.model::<Posting>(), Vec::new());
    desk.store(|db| {
        for id in 2..2600 {
            let (hospital, start) = (pick("where", id, 0..3) as usize, some_minute(id));
            let (status, label) = [("full", "Full"), ("no-ct", "No CT")][id as usize % 2];
            // A few outlast hundreds of others, and the last of those have not ended.
            let end = start + if id % 401 == 0 { 12_000 } else { pick("long", id, 1..9) * 10 };
            let (has_ended, withdrawn) = (end - start < 100 || end < REPORTED.end, id % 17 == 0);
            db.insert(&Posting {
                id: id.into(),
                hospital: HOSPITALS[hospital].0.parse().ok(),
                status: status.parse().unwrap(),
                label: label.to_owned(),
                starts_at: time(start),
                ended_at: has_ended.then(|| time(end)),
                withdrawn_at: withdrawn.then(|| time(end)),
                ..model.clone()
            })?;
            let from = pick("from", id, start..end);
            let suspended = from..if id % 3 == 0 { pick("to", id, from..end) + 1 } else { from };
            if !suspended.is_empty() {
                db.insert(&SuspendedPeriod {
                    id: id.into(),
                    posting: id.into(),
                    because: String::new(),
                    started_at: time(suspended.start),
                    ended_at: Some(time(suspended.end)),
                })?;
            }
            let stood = start.max(REPORTED.start)..end.min(REPORTED.end);
            if !withdrawn && !stood.is_empty() {
                stints.push(Stint { hospital, status: label, stood, suspended });
            }
        }
        Ok(())
    });

    // This history begins before the test added its hospitals.
    desk.region.database.execute("DELETE FROM service_changes").unwrap();

    let mut expected = Vec::new();
    for (hospital, (_, name)) in HOSPITALS.iter().enumerate() {
        for status in ["Full", "No CT", "Any status"] {
            let own = stints.iter().filter(|stint| {
                stint.hospital == hospital && [stint.status, "Any status"].contains(&status)
            });
            let (mut stood, mut in_force) = (BTreeSet::new(), BTreeSet::new());
            for stint in own.clone() {
                stood.extend(stint.stood.clone());
                in_force.extend(stint.stood.clone().filter(|at| !stint.suspended.contains(at)));
            }
            expected.push(format!(
                "{name},{status},{},{:.1},{},{}",
                hours(in_force.len()),
                in_force.len() as f64 / REPORTED.end as f64 * 100.0,
                hours(stood.len() - in_force.len()),
                own.count(),
            ));
        }
    }
    assert_eq!(desk.rows(&format!("/reports/statuses.csv?{DATES}")), expected);
}

fn answers_to_polls_agree_with_one_sorted_list(backend: Backend) {
    const WINDOW: i64 = 15;
    let desk = Desk::open(backend);
    desk.make("/rounds", json!({"poll": "mci"}));
    let (round, ask) = (desk.model::<Round>(), desk.model::<Ask>());
    let mut answers = [const { Vec::new() }; 3];
    desk.store(|db| {
        for id in 2..400 {
            let (start, drill) = (pick("day", id, -2..33) * 1440, id % 13 == 0);
            let (started_at, due_at) = (time(start), time(start + WINDOW));
            db.insert(&Round { id: id.into(), started_at, due_at, drill, ..round.clone() })?;
            for (index, own) in answers.iter_mut().enumerate() {
                let ask_id = id * 3 + index as i64;
                let took = Some(pick("took", ask_id, 0..40)).filter(|&minutes| minutes < 35);
                db.insert(&Ask {
                    id: ask_id.into(),
                    round: id.into(),
                    hospital: HOSPITALS[index].0.parse().unwrap(),
                    asked_at: started_at,
                    due_at,
                    chase_at: None,
                    answered_at: took.map(|minutes| time(start + minutes)),
                    ..ask.clone()
                })?;
                own.extend((REPORTED.contains(&start) && !drill).then_some(took));
            }
        }
        Ok(())
    });

    let expected = lines().map(|(hospitals, name)| {
        let asked = answers[hospitals].concat();
        let took: Vec<_> = asked.iter().flatten().copied().collect();
        let on_time = took.iter().filter(|&&minutes| minutes <= WINDOW).count();
        let (late, silent) = (took.len() - on_time, asked.len() - took.len());
        let share = on_time as f64 / asked.len() as f64 * 100.0;
        format!("{name},ED bed poll,{share:.1},{on_time},{late},{silent},0,{}", spread(took))
    });
    assert_eq!(desk.rows(&format!("/reports/polls.csv?{DATES}")), expected.collect::<Vec<_>>());
}

fn holds_agree_with_one_sorted_list(backend: Backend) {
    let desk = Desk::open(backend);
    desk.make("/transports", json!({"unit": "Medic 1", "hospital": "cedar"}));
    let (model, mut holds) = (desk.model::<Transport>(), [const { Vec::new() }; 3]);
    desk.store(|db| {
        for id in 2..3600 {
            let (hospital, start) = (pick("where", id, 0..3) as usize, some_minute(id));
            let end = (id % 3 != 0).then(|| start + pick("long", id, 1..20) * 10);
            db.insert(&Transport {
                id: id.into(),
                hospital: HOSPITALS[hospital].0.parse().unwrap(),
                held_at: Some(time(start)),
                cleared_at: end.map(time),
                ..model.clone()
            })?;
            if start < REPORTED.end && end.is_none_or(|end| end > REPORTED.start) {
                holds[hospital].push(start..end.unwrap_or(NOW));
            }
        }
        Ok(())
    });

    let expected = lines().map(|(hospitals, name)| {
        let own = holds[hospitals].concat();
        let inside =
            |hold: &Range<i64>| hold.end.min(REPORTED.end) - hold.start.max(REPORTED.start);
        let lengths: Vec<_> = own.iter().map(|hold| hold.end - hold.start).collect();
        format!(
            "{name},{},{},{},{},{}",
            own.len(),
            hours(own.iter().map(inside).sum::<i64>() as usize),
            spread(lengths.clone()),
            lengths.iter().max().unwrap() * 60,
            own.iter().filter(|hold| hold.end == NOW).count(),
        )
    });
    assert_eq!(desk.rows(&format!("/reports/holds.csv?{DATES}")), expected.collect::<Vec<_>>());
}
