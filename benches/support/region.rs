//! An invented region in a SQLite file, and the real binary serving it.

use std::{cell::Cell, net::SocketAddr, path::PathBuf, sync::Barrier, thread, time::Instant};

use bayboard::{
    actions::{
        ActionResult, App, Tx,
        accounts::{self, Details, Rights},
        hospitals, incidents,
        region::{self, Written},
        sign_in, statuses, tokens,
    },
    clock::Clock,
    policy::presets,
    rules::{
        access::Actor,
        facts::{Hospital, Report},
    },
    store::{Db, Location, Store},
    values::{HospitalId, Role, Secret},
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{http, server::Server};

pub struct Region {
    pub app: App,
    pub hospitals: usize,
    nurses: Vec<Secret>,
    coordinator: Secret,
    answers: Cell<usize>,
    folder: TempDir,
}

pub fn hospital_id(number: usize) -> HospitalId {
    format!("hospital-{number}").parse().unwrap()
}

/// An action's input, written as the API takes it.
pub fn input<T: DeserializeOwned>(fields: Value) -> T {
    serde_json::from_value(fields).unwrap()
}

impl Region {
    /// Under the standard policy, with a signed-in nurse at each hospital.
    pub fn of(hospitals: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&Location::File(folder.path().join("region.db"))).unwrap();
        let app = App::new(store, Clock::system());
        let (nurses, coordinator) = app.write(&Actor::cli(), |tx| found(tx, hospitals)).unwrap();
        Self { app, hospitals, nurses, coordinator, answers: Cell::new(0), folder }
    }

    /// Fills the board: an incident polls every hospital, and one in five has a status.
    pub fn in_an_incident(self) -> Self {
        self.act(|tx| {
            for hospital in (0..self.hospitals).step_by(5).map(hospital_id) {
                let advisory = json!({
                    "status": "advisory", "hospital": hospital,
                    "reason": "Long offload times", "reported_by": "Kim",
                });
                statuses::post(tx, input(advisory))?;
            }
            incidents::declare(tx, input(json!({"name": "Pier fire", "level": "level-1"})))
        });
        self
    }

    pub fn act<T>(&self, action: impl FnOnce(&mut Tx) -> ActionResult<T>) -> T {
        self.app.write(&Actor::cli(), action).unwrap()
    }

    pub fn database(&self) -> PathBuf {
        self.folder.path().join("region.db")
    }

    pub fn version(&self) -> i64 {
        self.app.store.read(Db::region).unwrap().version.0
    }

    /// The request that the next nurse's bed-count form sends. Each changes the board.
    pub fn next_answer(&self) -> String {
        let serial = self.answers.replace(self.answers.get() + 1);
        let (number, key) = (serial % self.hospitals, format!("form-{serial}"));
        let (nurse, minor) = (&self.nurses[number], serial.to_string());
        let form = url::form_urlencoded::Serializer::new(String::new())
            .extend_pairs([("_key", &key), ("_csrf", &nurse.sign(&key)), ("counts.minor", &minor)])
            .extend_pairs([("poll", "mci"), ("counts.immediate", "2"), ("counts.delayed", "4")])
            .finish();
        let headers = format!(
            "{}bayboard-script: 1\r\ncontent-type: application/x-www-form-urlencoded\r\n",
            cookie(nurse)
        );
        http::post(&format!("/hospitals/{}/reports", hospital_id(number)), &headers, &form)
    }

    pub fn coordinators_request(&self, path: &str) -> String {
        http::get(path, &self.coordinators_cookie())
    }

    pub fn coordinators_cookie(&self) -> String {
        cookie(&self.coordinator)
    }

    pub fn nurses_cookie(&self, number: usize) -> String {
        cookie(&self.nurses[number])
    }

    /// The headers of an API call by the coordinator.
    pub fn token_headers(&self) -> String {
        let token = self.act(|tx| {
            accounts::named(tx, "lead")
                .and_then(|user| tokens::add(tx, user.id, tokens::NewToken::default()))
        });
        format!("authorization: Bearer {}\r\ncontent-type: application/json\r\n", token.expose())
    }

    /// A backup at start would compete with what is being measured.
    pub fn serve(&self) -> Server {
        self.serve_with(&["--no-backups"])
    }

    pub fn serve_with(&self, options: &[&str]) -> Server {
        Server::on(self.database(), options)
    }

    /// Whether each was confirmed, and after how many milliseconds, connecting included. The servers share them.
    pub fn answer_at_once(&self, servers: &[SocketAddr]) -> Vec<(bool, f64)> {
        let together = &Barrier::new(self.hospitals);
        thread::scope(|scope| {
            let nurse = |&server| {
                let answer = self.next_answer();
                scope.spawn(move || {
                    together.wait();
                    let start = Instant::now();
                    let reply = http::try_send(server, &answer);
                    let is_confirmed = reply.is_some_and(|reply| reply.body.starts_with(b"Saved"));
                    (is_confirmed, start.elapsed().as_secs_f64() * 1000.0)
                })
            };
            let nurses: Vec<_> = servers.iter().cycle().take(self.hospitals).map(nurse).collect();
            nurses.into_iter().map(|nurse| nurse.join().unwrap()).collect()
        })
    }

    pub fn hospitals_without_exactly_one_answer(&self, store: &Store) -> usize {
        let stored: Vec<Report> = store.read(|db| db.all()).unwrap();
        let answers_of = |id| stored.iter().filter(|report| report.hospital == id).count();
        (0..self.hospitals).filter(|&number| answers_of(hospital_id(number)) != 1).count()
    }
}

fn cookie(sign_in: &Secret) -> String {
    format!("cookie: bayboard-sign-in={}\r\n", sign_in.expose())
}

/// Gives the sign-ins of the nurses and of the coordinator.
fn found(tx: &mut Tx, size: usize) -> ActionResult<(Vec<Secret>, Secret)> {
    region::found(tx, &Written::parse("policy", presets::source("standard").unwrap()).unwrap())?;
    let roster = (0..size).map(|number| Hospital {
        phone: format!("+1415555{number:04}").parse().ok(),
        zone: ["north", "south", "east"][number % 3].parse().ok(),
        address: Some(format!("{number} Harbor Street")),
        tags: ["trauma", "stemi", "stroke"][number % 4..].iter().flat_map(|t| t.parse()).collect(),
        ..Hospital::new(hospital_id(number), format!("Medical Center {number}"))
    });
    hospitals::import(tx, roster.collect(), Vec::new())?;
    let mut add = |username: &str, role: Role, hospital: Option<HospitalId>| {
        let rights = Rights { roles: [role].into(), hospitals: hospital.into_iter().collect() };
        accounts::add(tx, username, Details::default(), rights, None)
    };
    let coordinator = add("lead", Role::Coordinator, None)?;
    let nurses: Vec<_> = (0..size)
        .map(|n| add(&format!("nurse{n}"), Role::ChargeNurse, Some(hospital_id(n))))
        .collect::<ActionResult<_>>()?;
    // Signing in makes that person the actor, so the operator vouches for everybody first.
    let verify = |user| sign_in::Verified::by_operator(tx, user);
    let nurses: Vec<_> = nurses.into_iter().map(verify).collect::<ActionResult<_>>()?;
    let coordinator = verify(coordinator)?;
    let mut admit = |verified| sign_in::admit(tx, verified).map(|admitted| admitted.token);
    Ok((nurses.into_iter().map(&mut admit).collect::<ActionResult<_>>()?, admit(coordinator)?))
}
