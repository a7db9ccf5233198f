//! What each release stored opens, whole, in this one. The fixtures are backups of the demo, and never change.

use bayboard::{
    actions::{
        App,
        sign_in::{self, Attempt},
    },
    clock::Clock,
    rules::facts::{Entry, Load, Message, Posting, Report, Station},
    store::{self, Location, Store},
    values::{Timestamp, text},
};
use flate2::read::GzDecoder;

use crate::support::{Backend, PASSWORD, TestDatabase};

crate::on_both_databases![
    format_1_opens_and_restores_whole,
    format_1s_ambulances_become_transports
];

fn format_1_opens_and_restores_whole(backend: Backend) {
    let database = TestDatabase::new(backend);
    let file = database.folder.path().join("fixture.db");
    let mut fixture = GzDecoder::new(&include_bytes!("../fixtures/format-0001.db.gz")[..]);
    std::io::copy(&mut fixture, &mut std::fs::File::create(&file).unwrap()).unwrap();
    store::copy(&Store::open(&Location::File(file)).unwrap(), &database.location()).unwrap();
    let restored = Store::open(&database.location()).unwrap();

    let app = App::new(restored, Clock::stopped_at("2026-12-25T02:00:00Z".parse().unwrap()));
    let sizes = app.store.read(|db| -> store::Stored<_> {
        Ok([
            db.all::<Entry>()?.len(),
            db.all::<Posting>()?.len(),
            db.all::<Report>()?.len(),
            db.all::<Message>()?.len(),
            db.all::<Station>()?.len(),
        ])
    });
    assert_eq!(sizes.unwrap(), [117, 9, 17, 18, 1]);
    let (_, facts) = app.facts().unwrap();
    assert_eq!(
        (facts.version.0, facts.policy.name.as_str(), facts.hospitals.len()),
        (48, "Harbor County EMS", 8)
    );
    assert_eq!(facts.incidents[0].level.as_str(), "level-2");
    assert_eq!(
        text::join(facts.postings.iter().map(Posting::state), " "),
        "active overdue suspended active active"
    );
    let attempt = Attempt {
        username: "lead".into(),
        password: PASSWORD.into(),
        address: String::new(),
        browser_marks: Vec::new(),
    };
    assert_eq!(sign_in::sign_in(&app, &attempt).unwrap().actor.roles.len(), 2);
}

fn format_1s_ambulances_become_transports(backend: Backend) {
    let database = TestDatabase::new(backend);
    let tables = match backend {
        Backend::Sqlite => include_str!("../../migrations/sqlite/0001_initial/up.sql"),
        Backend::Postgres => include_str!("../../migrations/postgres/0001_initial/up.sql"),
    };
    database.execute(&[tables, include_str!("../fixtures/ambulances-0001.sql")].concat()).unwrap();
    let clock = Clock::stopped_at("2026-01-15T22:00:00Z".parse().unwrap());
    let app = App::new(Store::open(&database.location()).unwrap(), clock);
    let (_, facts) = app.facts().unwrap();

    let time = |time: Option<Timestamp>| text::join(time.map(|at| at.utc().format("%H:%M")), "");
    let describe = |load: &Load| {
        let (transport, version) =
            (text::join(load.transport, ""), text::join(load.arrived_version, ""));
        format!(
            "{} {} t{transport} eta{} at{} v{version}",
            load.describe(),
            load.hospital,
            time(load.eta),
            time(load.arrived_at)
        )
    };
    assert_eq!(
        facts.loads.iter().map(describe).collect::<Vec<_>>(),
        [
            "2 Minor (Medic 4) cedar t2 eta22:05 at v",
            "3 Minor bayview t5 eta at v",
            "4 Minor (Medic 9) bayview t6 eta at21:43 v5",
            "5 Minor cedar t eta at21:34 v4",
        ]
    );
    assert_eq!(text::join(facts.undone_loads.iter().map(|load| load.id), " "), "6");
    assert_eq!(text::join(facts.transports.iter().map(|transport| transport.id), " "), "2 5");
    assert!(facts.has_never_closed, "last month's patient was never marked as arrived");
    let duty = &facts.duties[0];
    assert_eq!(
        (duty.transport, duty.say.as_deref()),
        (facts.loads[1].transport, Some("As it was said."))
    );
}
