//! What a write costs the database, and what writes that share a commit may do to each other.

use std::thread;

use bayboard::{
    actions::{
        ActionError, ActionResult, Tx,
        accounts::{self, Details, Rights},
        hospitals, incidents, reports, statuses,
    },
    rules::{
        access::Actor,
        facts::{Hospital, Message, Report, Station},
    },
    store::{Db, Store},
    values::{HospitalId, Role, StationId},
};
use diesel::{
    Connection, RunQueryDsl, SqliteConnection,
    dsl::sql,
    sql_types::{Integer, Text},
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::support::{Backend, Region};

crate::on_both_databases![
    an_action_sends_few_statements_however_many_it_reaches,
    answers_that_wait_together_share_a_commit,
    a_write_that_fails_leaves_its_neighbors_alone,
    nobody_is_confirmed_if_the_shared_commit_fails,
    a_write_reads_its_own_changes,
];

fn input<T: DeserializeOwned>(fields: Value) -> T {
    serde_json::from_value(fields).unwrap()
}

fn hospital(number: usize) -> HospitalId {
    format!("h{number}").parse().unwrap()
}

/// With five nurses at each added hospital.
fn region_of(backend: Backend, size: usize) -> Region {
    let region = Region::start(backend, "standard");
    region.act(|tx| {
        let added = (0..size).map(|n| Hospital::new(hospital(n), format!("Hospital {n}")));
        hospitals::import(tx, added.collect(), Vec::new())?;
        (0..5 * size).try_for_each(|n| {
            let email = format!("nurse{n}@example.org").parse().ok();
            let hospitals = [hospital(n % size)].into();
            let rights = Rights { roles: [Role::ChargeNurse].into(), hospitals };
            let details = Details { email, ..Details::default() };
            accounts::add(tx, &format!("nurse{n}"), details, rights, None).map(drop)
        })
    });
    region
}

fn declare(tx: &mut Tx) -> ActionResult<()> {
    incidents::declare(tx, input(json!({ "name": "Ferry", "level": "level-1" }))).map(drop)
}

fn answer(tx: &mut Tx, number: usize) -> ActionResult<()> {
    let counts = json!({ "poll": "mci", "counts": { "minor": number }, "reported_by": "ED" });
    reports::report(tx, &hospital(number), input(counts)).map(drop)
}

/// Holds the lock until all are in line, in order, so that they share a commit if they can.
fn together<T: Send>(store: &Store, count: usize, write: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let write = &write;
    thread::scope(|scope| {
        let line_up = |number| {
            let writer = scope.spawn(move || write(number));
            while store.writes_waiting() <= number && !writer.is_finished() {
                thread::yield_now();
            }
            writer
        };
        let writers: ActionResult<Vec<_>> = store.write(|_| Ok((0..count).map(line_up).collect()));
        writers.unwrap().into_iter().map(|writer| writer.join().unwrap()).collect()
    })
}

fn an_action_sends_few_statements_however_many_it_reaches(backend: Backend) {
    let advisory = json!({ "status": "advisory", "hospital": "h1", "reason": "Long offload times", "reported_by": "ED" });
    let counts_at = |size| {
        let region = region_of(backend, size);
        let app = &region.site.app;
        let count = |action: &dyn Fn(&mut Tx) -> ActionResult<()>| {
            let before = app.store.statements();
            app.write(&Actor::cli(), action).unwrap();
            app.store.statements() - before
        };
        let counts = [
            ("nothing", count(&|_| Ok(())), 8),
            ("status", count(&|tx| statuses::post(tx, input(advisory.clone())).map(drop)), 22),
            ("declare", count(&declare), 40),
            ("answer", count(&|tx| answer(tx, 1)), 22),
            ("close", count(&|tx| incidents::close(tx, 1.into()).map(drop)), 26),
        ];
        assert!(app.store.read(|db| db.all::<Message>()).unwrap().len() >= 5 * size);
        counts
    };
    let counts = counts_at(60);
    println!("{counts:?}");
    assert_eq!(counts, counts_at(2));
    assert!(counts.iter().all(|(_, count, most)| count <= most), "{counts:?}");
}

/// SQLite prefers any index that matches `IS NULL`, and a forgotten transport has many nulls.
#[test]
fn no_index_leads_a_search_for_live_transports_through_the_forgotten_ones() {
    let region = Region::start(Backend::Sqlite, "standard");
    let mut file = SqliteConnection::establish(&region.database.address).unwrap();
    let columns = "SELECT name FROM pragma_table_info('transports') WHERE name != 'last_news_at'";
    let columns: Vec<String> = sql::<Text>(columns).load(&mut file).unwrap();
    assert!(columns.iter().any(|name| name == "arrived_at"));
    for column in columns {
        let query = format!(
            "EXPLAIN QUERY PLAN SELECT * FROM transports WHERE last_news_at > '2026' AND {column} IS NULL"
        );
        let (_, _, _, plan): (i32, i32, i32, String) =
            sql::<(Integer, Integer, Integer, Text)>(&query).get_result(&mut file).unwrap();
        assert!(plan.contains("last_news_at>?"), "{column}: {plan}");
    }
}

fn answers_that_wait_together_share_a_commit(backend: Backend) {
    let region = region_of(backend, 40);
    region.act(declare);
    let (app, store) = (&region.site.app, &region.site.app.store);
    let before = store.statements();
    let answers = together(store, 40, |n| app.write_shared(&Actor::cli(), |tx| answer(tx, n)));
    let sent = store.statements() - before;
    assert!(answers.iter().all(Result::is_ok) && sent <= 4 * 40, "{sent} statements");
    let stored: Vec<Report> = store.read(|db| db.all()).unwrap();
    let numbered = stored.iter().map(|report| report.version.0 - stored[0].version.0);
    assert!(numbered.eq(0..40), "each has a version of its own");
}

fn add_station(db: &mut Db, at: &str, name: usize) -> ActionResult<StationId> {
    let (id, hospital, name) = (db.next_id::<Station>()?, at.parse().unwrap(), name.to_string());
    db.insert(&Station { id, hospital, name, enrolled_at: None, revoked_at: None })?;
    Ok(id)
}

fn station_names(store: &Store) -> Vec<String> {
    let stations = store.read(|db| db.all::<Station>()).unwrap();
    let mut names: Vec<_> = stations.into_iter().map(|station| station.name).collect();
    names.sort();
    names
}

fn a_write_that_fails_leaves_its_neighbors_alone(backend: Backend) {
    let refuse = || Err(ActionError::Refused("No.".into()));
    type Fault<'a> = &'a (dyn Fn(&mut Db) -> ActionResult<StationId> + Sync);
    let faults: [Fault; 4] = [
        &|db| add_station(db, "cedar", 2).and(refuse()),
        // Reading the table sends the row first.
        &|db| add_station(db, "cedar", 2).and(Ok(db.all::<Station>()?)).and(refuse()),
        // Only the database refuses this, once the neighbors have run.
        &|db| add_station(db, "nowhere", 2),
        &|db| add_station(db, "cedar", 2).and_then(|_| std::panic::resume_unwind(Box::new(()))),
    ];
    for fault in faults {
        let region = Region::start(backend, "standard");
        let store = &region.site.app.store;
        let saved = together(store, 5, |number| {
            let write = |db: &mut Db| {
                if number == 2 { fault(db) } else { add_station(db, "cedar", number) }
            };
            let write = std::panic::AssertUnwindSafe(|| store.write_shared(write));
            let id = std::panic::catch_unwind(write).ok()?.ok()?;
            // Another connection has it as soon as the write returns.
            Some(store.read(|db| db.find::<Station>(&id)).unwrap().unwrap().name)
        });
        assert_eq!(saved.into_iter().flatten().collect::<Vec<_>>(), ["0", "1", "3", "4"]);
        assert_eq!(station_names(store), ["0", "1", "3", "4"]);
    }
}

fn nobody_is_confirmed_if_the_shared_commit_fails(backend: Backend) {
    let region = Region::start(backend, "standard");
    let fails_at_commit = match backend {
        Backend::Postgres => "ALTER TABLE stations ADD FOREIGN KEY (name) REFERENCES hospitals (id) DEFERRABLE INITIALLY DEFERRED",
        Backend::Sqlite => "CREATE TABLE trap (name TEXT REFERENCES hospitals (id) DEFERRABLE INITIALLY DEFERRED);
            CREATE TRIGGER trap AFTER INSERT ON stations BEGIN INSERT INTO trap VALUES (NEW.name); END",
    };
    region.database.execute(fails_at_commit).unwrap();
    let store = &region.site.app.store;
    let saved = together(store, 3, |n| store.write_shared(|db| add_station(db, "cedar", n)));
    assert!(saved.iter().all(Result::is_err) && station_names(store).is_empty());
    region.act(declare);
}

fn a_write_reads_its_own_changes(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (app, policy) = (&region.site.app, region.site.live.snapshot().facts.policy.clone());
    let names = |db: &mut Db| -> Vec<_> {
        db.situation(policy.clone()).unwrap().hospitals.into_iter().map(|h| h.name).collect()
    };
    let change = |db: &mut Db| -> ActionResult<()> {
        assert_eq!(names(db), ["Bayview General", "Cedar Hill", "Dunes Community"]);
        let cedar: Hospital = db.find(&"cedar".parse().unwrap())?.unwrap();
        db.update(&Hospital { name: "Cedar".into(), ..cedar.clone() })?;
        db.update(&Hospital::new(hospital(1), "Never stored"))?;
        assert_eq!(names(db), ["Bayview General", "Cedar", "Dunes Community"]);
        db.update(&Hospital { retired_at: Some(app.clock.now()), ..cedar })?;
        assert_eq!(names(db), ["Bayview General", "Dunes Community"]);
        db.insert(&Hospital::new(hospital(2), "New"))?;
        assert_eq!(names(db), ["Bayview General", "Dunes Community", "New"]);
        db.delete::<Hospital>(&hospital(2))?;
        assert!(db.find::<Hospital>(&hospital(2))?.is_none() && names(db).len() == 2);
        Ok(())
    };
    app.store.write(change).unwrap();
}
