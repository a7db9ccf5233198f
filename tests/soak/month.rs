//! Sends each event to a real server, and notes it in the ledger.

use std::{fmt, sync::Arc, time::Instant};

use bayboard::{
    actions::{
        accounts::{self, Details},
        hospitals,
        region::{self, Written},
        restored,
    },
    clock::Clock,
    rules::facts::Hospital,
    store::{self, BackupFile},
    upkeep::Backups,
    values::{HospitalId, Role, Span, Timestamp},
};
use fastrand::Rng;
use serde_json::json;

use crate::{
    agenda::{Event, HOSPITALS, HOUR, MINUTE, START, day_of},
    ledger::{Diversion, Ledger},
    support::{Api, Backend, Person, Region, TestDatabase, http},
};

const POLICY: &str = r#"
format = 1
name = "Soak region"
time_zone = "America/Los_Angeles"
offload = { public = true }

[[status]]
id = "full"
label = "Full"
severity = "divert"
expires_after = "2h"

[[poll]]
id = "havbed"
daily_at = "08:00"

[[level]]
id = "large"
label = "Large MCI"
polls = ["mci"]

[[suspension]]
during = ["large"]
lifts = ["full"]
because = "Everyone takes patients."
"#;
const MARCH: &str = "from=2026-03-01&to=2026-03-31";
const FED: &str = "adult-icu";
const TYPED: &str = "adult-med-surg";

pub struct Month {
    region: Region,
    backups: Backups,
    desk: Api,
    nurses: Vec<Api>,
    screens: [(Person, &'static str); 2],
    random: Rng,
    now: i64,
    ledger: Ledger,
    as_backed_up: Ledger,
    /// The statements and the microseconds of each call of the ambulance feed.
    calls: Vec<(u64, u128)>,
}

/// Medians.
pub struct Cost {
    pub statements: u64,
    microseconds: u128,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} statements, {:.1} ms", self.statements, self.microseconds as f64 / 1000.0)
    }
}

fn id(hospital: usize) -> HospitalId {
    format!("hospital-{hospital}").parse().unwrap()
}

fn name(hospital: usize) -> String {
    format!("Hospital {hospital}")
}

fn time(at: i64) -> Timestamp {
    START.parse::<Timestamp>().unwrap() + Span::seconds(at)
}

impl Month {
    pub fn begin() -> Self {
        let database = Arc::new(TestDatabase::new(Backend::Sqlite));
        let backups = Backups::of(&database.location(), None, 1).unwrap().leaving_free(0);
        let region = Region::serve(database, Clock::stopped_at(time(0)), |_| {});
        region.act(|tx| {
            region::found(tx, &Written::parse("policy", POLICY.to_owned()).unwrap())?;
            (0..HOSPITALS)
                .try_for_each(|n| hospitals::add(tx, Hospital::new(id(n), name(n))).map(drop))
        });
        let nurse = |n| {
            let username = region.account(Role::ChargeNurse, Some(id(n).as_str()));
            let details =
                Details { email: format!("ed{n}@example.org").parse().ok(), ..Details::default() };
            region.act(|tx| {
                accounts::named(tx, &username)
                    .and_then(|user| accounts::set_details(tx, user.id, details))
            });
            region.api(Role::ChargeNurse, Some(id(n).as_str()))
        };
        Self {
            desk: region.api(Role::Dispatcher, None),
            nurses: (0..HOSPITALS).map(nurse).collect(),
            screens: [
                (region.nurse(id(0).as_str()), "/my-hospital"),
                (region.coordinator(), "/overview"),
            ],
            region,
            backups,
            random: Rng::with_seed(4),
            now: 0,
            ledger: Ledger::default(),
            as_backed_up: Ledger::default(),
            calls: Vec::new(),
        }
    }

    pub fn handle(mut self, at: i64, event: Event) -> Self {
        // The server was down, so it was never sent.
        if at < self.now {
            return self;
        }
        self.region.site.app.clock.advance(Span::seconds(at - self.now));
        self.now = at;
        self.region.site.live.step();
        match event {
            Event::Feeds => self.feeds(),
            Event::Shifts => self.shifts(),
            Event::Divert(hospital) => self.divert(hospital),
            Event::Reopen(hospital) => self.reopen(hospital),
            Event::DailyPoll => self.ledger.ask_all("havbed", at, 2 * HOUR),
            Event::AnswerInpatientBeds(hospital) => {
                let beds = self.answer(hospital, "havbed", TYPED);
                self.ledger.beds.insert((day_of(at), hospital, TYPED), beds);
            }
            Event::Declare => {
                self.desk.write("/incidents", json!({ "name": "Pile-up", "level": "large" }));
                self.ledger.ask_all("mci", at, 15 * MINUTE);
                self.ledger.incidents.push(at..at);
            }
            Event::AnswerEdBeds(hospital) => drop(self.answer(hospital, "mci", "minor")),
            Event::Close => {
                self.desk.write(&format!("/incidents/{}/close", self.ledger.incidents.len()), "{}");
                self.ledger.incidents.last_mut().unwrap().end = at;
            }
            Event::BackUp => {
                self.backups.step(&self.region.site.app).unwrap();
                self.as_backed_up = self.ledger.clone();
            }
            Event::Restore => return self.restored(),
            Event::Restart(after) => {
                let clock = self.region.site.app.clock.clone();
                let region = self.region.restart(|| clock.advance(Span::seconds(after)));
                return Self { region, now: at + after, ..self };
            }
            Event::End => {}
        }
        self
    }

    fn feeds(&mut self) {
        let mut rows = Vec::new();
        for unit in 0..3 {
            let (hospital, took) =
                (self.random.usize(..HOSPITALS), self.random.i64(3..70).pow(2) * 3);
            let [arrived, transferred] = [self.now - MINUTE - took, self.now - MINUTE];
            if arrived >= 0 {
                self.ledger.offloads.push((hospital, took));
                rows.push(json!({
                    "key": format!("{}-{unit}", self.now), "unit": format!("Medic {}-{unit}", self.now / HOUR % 12),
                    "hospital": id(hospital), "arrived_at": time(arrived),
                    "transferred_at": time(transferred), "available_at": time(self.now),
                }));
            }
        }
        let store = &self.region.site.app.store;
        let (statements, began) = (store.statements(), Instant::now());
        let answer =
            self.desk.write("/ambulances", json!({ "heartbeat": 1800, "transports": rows }));
        self.calls.push((store.statements() - statements, began.elapsed().as_micros()));
        assert_eq!(answer["rejected"], json!([]));

        // A third of the hospitals have a feed, which often has no news.
        for hospital in (0..HOSPITALS).step_by(3) {
            let beds = self.random.u32(2..4);
            let report = json!({ "poll": "havbed", "partial": true, "counts": { FED: beds } });
            self.nurses[hospital].write(&format!("/hospitals/{}/reports", id(hospital)), report);
            self.ledger.beds.insert((day_of(self.now), hospital, FED), beds);
        }
        let page = ["/", "/wall", "/destinations", "/api/v1/board"][self.random.usize(..4)];
        assert_eq!(http().get(format!("{}{page}", self.region.url)).call().unwrap().status(), 200);
        self.region.site.measure_reach().unwrap();
        self.region.site.outbox.drain().unwrap();
    }

    fn shifts(&mut self) {
        for (hospital, nurse) in self.nurses.iter().enumerate() {
            nurse.write(
                "/shifts",
                json!({ "hospital": id(hospital), "until": time(self.now + 11 * HOUR) }),
            );
        }
        for (person, page) in &self.screens {
            assert_eq!(person.get(page).status, 200);
        }
        self.region.site.usage.store(&self.region.site.app).unwrap();
        self.region.site.app.sweep().unwrap();
    }

    fn divert(&mut self, hospital: usize) {
        if self.ledger.diversion_at(hospital, self.now).is_none() {
            let posting = json!({ "status": "full", "hospital": id(hospital) });
            let id = self.nurses[hospital].write("/postings", posting)["id"].as_i64().unwrap();
            self.ledger.diversions.push(Diversion {
                id,
                hospital,
                time: self.now..self.now + 2 * HOUR,
            });
        }
    }

    fn reopen(&mut self, hospital: usize) {
        if let Some(diversion) = self.ledger.diversion_at(hospital, self.now) {
            self.nurses[hospital].write(&format!("/postings/{}/clear", diversion.id), "{}");
            diversion.time.end = self.now;
        }
    }

    fn answer(&mut self, hospital: usize, poll: &str, field: &str) -> u32 {
        let beds = self.random.u32(..20);
        let report = json!({ "poll": poll, "counts": { field: beds } });
        self.nurses[hospital].write(&format!("/hospitals/{}/reports", id(hospital)), report);
        self.ledger.answer(poll, hospital, self.now);
        beds
    }

    /// As `bayboard restore` does it.
    fn restored(self) -> Self {
        let (database, (_, newest)) =
            (TestDatabase::new(Backend::Sqlite), self.backups.files().remove(0));
        let backup = BackupFile::open(&newest, database.folder.path()).unwrap();
        backup.store.write(restored::mark).unwrap();
        store::copy(&backup.store, &database.location()).unwrap();
        let region = self.region.restart_on(Arc::new(database), || {});
        region.act(|tx| (0..HOSPITALS).try_for_each(|n| restored::confirm(tx, &id(n)).map(drop)));
        assert!(self.as_backed_up.offloads.len() < self.ledger.offloads.len());
        Self { region, ledger: self.as_backed_up.clone(), ..self }
    }

    /// Since it was last taken.
    pub fn take_cost_of_a_write(&mut self) -> Cost {
        let (mut statements, mut times): (Vec<_>, Vec<_>) = self.calls.drain(..).unzip();
        statements.sort();
        times.sort();
        Cost { statements: statements[statements.len() / 2], microseconds: times[times.len() / 2] }
    }

    pub fn check_the_reports(&self) {
        let (reader, ledger) = (self.region.coordinator(), &self.ledger);
        let csv = |path: &str| reader.get(path).body;
        let statuses = csv(&format!("/reports/statuses.csv?{MARCH}"));
        let polls = csv(&format!("/reports/polls.csv?{MARCH}"));
        let offload = self.desk.get(&format!("/offload?{MARCH}")).json;
        for hospital in (0..HOSPITALS).map(Some).chain([None]) {
            let whose = hospital.map_or("All hospitals".to_owned(), name);
            for (poll, label) in [("mci", "ED bed poll"), ("havbed", "Inpatient beds (HavBed)")] {
                assert_row(&polls, &format!("{whose},{label},"), &ledger.answering(poll, hospital));
            }
            let times = hospital.map_or(&offload["all"], |n| &offload["hospitals"][n]);
            assert_eq!(times["offload"], ledger.offloading(hospital), "{whose}");
            if let Some(hospital) = hospital {
                assert_row(&statuses, &format!("{whose},Full,"), &ledger.diverting(hospital));
            }
        }
        let hours = (0..HOSPITALS).map(|hospital| ledger.diverting(hospital)[0]).sum();
        assert_row(&csv("/reports/packet/diversion.csv?month=2026-03"), "All hospitals,", &[hours]);

        let beds = self.desk.get(&format!("/beds?{MARCH}")).json;
        for (day, field) in itertools::iproduct!(0..31, [FED, TYPED]) {
            let total = &beds["days"][day as usize]["totals"][field];
            assert_eq!(*total, ledger.total_beds(day, field), "{field} on March {}", day + 1);
        }
    }
}

/// Each figure must be right to the last digit that the row gives.
#[track_caller]
fn assert_row(csv: &str, start: &str, expected: &[f64]) {
    let row = csv
        .lines()
        .find_map(|line| line.strip_prefix(start))
        .unwrap_or_else(|| panic!("no {start} in {csv}"));
    let cells: Vec<_> = row.split(',').collect();
    for (column, expected) in expected.iter().enumerate() {
        let digits = cells[column].split_once('.').map_or(0, |(_, digits)| digits.len());
        let error = (cells[column].parse::<f64>().unwrap() - expected).abs();
        assert!(
            error <= 0.5001 * 0.1_f64.powi(digits as i32),
            "{start}{row}: expected {expected} in column {column}"
        );
    }
}
