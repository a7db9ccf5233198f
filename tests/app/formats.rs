//! What each release stored opens, whole, in this one. The fixtures are backups of the demo, and never change.

use std::collections::BTreeSet;

use bayboard::{
    actions::{
        App, reports,
        sign_in::{self, Attempt, Step},
    },
    clock::Clock,
    rules::{
        access::Actor,
        facts::{
            self, Ask, Audience, Entry, Load, Message, Posting, Report, Station, Subject, Transport,
        },
    },
    store::{self, Location, Store},
    values::{AskId, DutyId, IncidentId, PollId, PostingId, RoundId, Timestamp, UserId},
};
use flate2::read::GzDecoder;

use serde_json::{from_value, json};

use crate::support::{Backend, PASSWORD, TestDatabase};

crate::on_both_databases![
    format_4_opens_and_restores_whole,
    format_3_opens_and_restores_whole,
    format_3s_reports_get_their_days_and_its_hospitals_their_start,
    format_2_opens_and_restores_whole,
    format_2s_updates_become_notices,
    format_1_opens_and_restores_whole,
    format_1s_ambulances_become_transports,
    format_1s_units_and_open_rounds_carry_on,
    format_1s_messages_keep_their_subjects
];

/// A backup, restored into a new database and opened at that time.
fn restored(backend: Backend, gzipped: &[u8], now: &str) -> (App, TestDatabase) {
    let database = TestDatabase::new(backend);
    let file = database.folder.path().join("fixture.db");
    std::io::copy(&mut GzDecoder::new(gzipped), &mut std::fs::File::create(&file).unwrap())
        .unwrap();
    store::copy(&Store::open(&Location::File(file)).unwrap(), &database.location()).unwrap();
    let clock = Clock::stopped_at(now.parse().unwrap());
    (App::new(Store::open(&database.location()).unwrap(), clock), database)
}

fn sizes(app: &App) -> [usize; 5] {
    let sizes = app.store.read(|db| -> store::Stored<_> {
        Ok([
            db.all::<Entry>()?.len(),
            db.all::<Posting>()?.len(),
            db.all::<Report>()?.len(),
            db.all::<Message>()?.len(),
            db.all::<Station>()?.len(),
        ])
    });
    sizes.unwrap()
}

fn format_4_opens_and_restores_whole(backend: Backend) {
    let fixture = include_bytes!("../fixtures/format-0004.db.gz");
    let (app, _database) = restored(backend, fixture, "2026-01-15T22:00:33Z");
    assert_eq!(sizes(&app), [182, 9, 17, 18, 0]);
    let added = app.store.read(|db| -> store::Stored<_> {
        let users = db.all::<facts::User>()?;
        Ok([
            users.iter().filter(|user| user.authenticator.is_some()).count(),
            users.iter().map(|user| user.identities.len()).sum(),
            db.region()?.providers.len(),
            db.all::<facts::Redaction>()?.len(),
            db.all::<facts::Chore>()?.len(),
            db.all::<facts::AcmeAccount>()?.len(),
            db.all::<facts::BedDay>()?.len(),
            db.all::<facts::Baseline>()?.len(),
            db.all::<facts::ServiceChange>()?.len(),
            db.all::<facts::StateReport>()?.len(),
            db.all::<facts::PacketComment>()?.len(),
            db.running_schedules()?.iter().filter_map(|each| each.task.mails()).count(),
        ])
    });
    assert_eq!(added.unwrap(), [1, 1, 1, 1, 1, 1, 8, 1, 8, 1, 1, 2]);
    let (_, facts) = app.facts().unwrap();
    let numbers = facts.numbers(&"cedar-hill".parse().unwrap(), &PollId::havbed(), false).unwrap();
    let fed = numbers.0.values().filter(|number| number.fed_by.is_some());
    assert_eq!(fed.map(|number| number.count.get()).collect::<Vec<_>>(), [4]);
}

fn format_3_opens_and_restores_whole(backend: Backend) {
    let fixture = include_bytes!("../fixtures/format-0003.db.gz");
    let (app, _database) = restored(backend, fixture, "2026-12-31T10:50:59Z");
    assert_eq!(sizes(&app), [279, 15, 51, 19, 0]);
    let added = app.store.read(|db| -> store::Stored<_> {
        Ok([
            db.all::<facts::Notice>()?.len(),
            db.all::<facts::Thread>()?.len(),
            db.all::<facts::Reply>()?.len(),
            db.all::<facts::Schedule>()?.len(),
            db.all::<facts::Survey>()?.len(),
            db.all::<facts::SurveyAnswer>()?.len(),
            db.all::<facts::LogNote>()?.len(),
            db.all::<facts::Shift>()?.len(),
            db.all::<facts::Unreachable>()?.len(),
            db.all::<facts::ReachDay>()?.len(),
            db.all::<facts::Neighbor>()?.len(),
            db.all::<facts::ColumnChoice>()?.len(),
        ])
    });
    assert_eq!(added.unwrap(), [3, 24, 1, 1, 2, 6, 1, 1, 3, 8, 1, 1]);
    assert_eq!(app.facts().unwrap().1.incidents.len(), 1);
}

fn format_3s_reports_get_their_days_and_its_hospitals_their_start(backend: Backend) {
    let fixture = include_bytes!("../fixtures/format-0003.db.gz");
    let (app, _database) = restored(backend, fixture, "2026-12-31T10:50:59Z");
    app.write(&Actor::system(), |_| Ok(())).unwrap();
    let stored = app.store.read(|db| -> store::Stored<_> {
        Ok((
            db.all::<Report>()?,
            db.all::<facts::BedDay>()?,
            db.all::<facts::ServiceChange>()?,
            db.all::<facts::Hospital>()?,
        ))
    });
    let (mut reports, days, changes, hospitals) = stored.unwrap();
    reports.retain(|report| !report.drill && !report.poll.is_mci());
    let zone = app.facts().unwrap().1.policy.time_zone;
    let expected: BTreeSet<_> =
        reports.iter().map(|each| (&each.hospital, each.received_at.date(zone))).collect();
    assert!(!expected.is_empty());
    assert_eq!(days.iter().map(|day| (&day.hospital, day.day)).collect::<BTreeSet<_>>(), expected);
    assert_eq!(changes.iter().filter(|change| change.is_in_service).count(), hospitals.len());
}

fn format_2_opens_and_restores_whole(backend: Backend) {
    let fixture = include_bytes!("../fixtures/format-0002.db.gz");
    let (app, _database) = restored(backend, fixture, "2026-12-29T21:30:00Z");
    assert_eq!(sizes(&app), [282, 17, 64, 16, 3]);
    assert_eq!(app.store.read(|db| db.all::<Transport>()).unwrap().len(), 16);
    let (_, facts) = app.facts().unwrap();
    assert_eq!((facts.version.0, facts.hospitals[0].label()), (135, "Bayview"));
    let ambulances = facts.ambulances.as_ref().unwrap();
    assert_eq!(
        (ambulances.feeds.len(), ambulances.at(&facts.hospitals[0].id).waiting.len()),
        (1, 3)
    );
}

fn format_2s_updates_become_notices(backend: Backend) {
    let fixture = include_bytes!("../fixtures/format-0002.db.gz");
    let (app, _database) = restored(backend, fixture, "2026-12-29T21:30:00Z");
    let said = app.store.read(|db| db.conversation(1.into(), &Audience::Region)).unwrap().unwrap();
    assert_eq!(said.notice.text, "Mostly blunt injuries, and some hypothermia. No contamination.");
    assert_eq!((said.notice.incident, said.threads.len()), (Some(IncidentId(2)), 8));
}

fn format_1_opens_and_restores_whole(backend: Backend) {
    let fixture = include_bytes!("../fixtures/format-0001.db.gz");
    let (app, _database) = restored(backend, fixture, "2026-12-25T02:00:00Z");
    assert_eq!(sizes(&app), [117, 9, 17, 18, 1]);
    let (_, facts) = app.facts().unwrap();
    assert_eq!(
        (facts.version.0, facts.policy.name.as_str(), facts.hospitals.len()),
        (48, "Harbor County EMS", 8)
    );
    assert_eq!(facts.incidents[0].level.as_str(), "level-2");
    assert_eq!(
        itertools::join(facts.postings.iter().map(Posting::state), " "),
        "active overdue suspended active active"
    );
    let attempt = Attempt {
        username: "lead".into(),
        password: PASSWORD.into(),
        client: None,
        trust: Vec::new(),
        browser_marks: Vec::new(),
    };
    assert!(
        matches!(sign_in::sign_in(&app, &attempt), Ok(Step::In(lead)) if lead.actor.roles.len() == 2)
    );
    let users = app.store.read(|db| db.all::<facts::User>()).unwrap();
    assert!(
        users.iter().all(|user| user.reviewed_at.is_some()),
        "each is dated from the audit log"
    );
}

/// A database of format 0001 that holds some ambulances and these rows, opened by this release.
fn upgraded(backend: Backend, more: &str) -> (App, TestDatabase) {
    let database = TestDatabase::new(backend);
    let tables = match backend {
        Backend::Sqlite => include_str!("../../migrations/sqlite/0001_initial/up.sql"),
        Backend::Postgres => include_str!("../../migrations/postgres/0001_initial/up.sql"),
    };
    let rows = include_str!("../fixtures/ambulances-0001.sql");
    database.execute(&[tables, rows, more].concat()).unwrap();
    let clock = Clock::stopped_at("2026-01-15T22:00:00Z".parse().unwrap());
    (App::new(Store::open(&database.location()).unwrap(), clock), database)
}

fn format_1s_units_and_open_rounds_carry_on(backend: Backend) {
    let (app, _database) = upgraded(backend, include_str!("../fixtures/rounds-0001.sql"));
    let news = |name| {
        let unit = app.store.read(|db| db.logged_on_unit(name)).unwrap().unwrap();
        unit.last_news_at.utc().format("%d %H:%M").to_string()
    };
    assert_eq!(["MEDIC 4", "Équipe 2"].map(news), ["15 21:30", "01 08:00"]);

    let (_, facts) = app.facts().unwrap();
    assert_eq!(itertools::join(facts.rounds.iter().map(|open| open.round.id), " "), "4");
    let counts = json!({"poll": "mci", "counts": {"minor": 1}, "reported_by": "Kim"});
    let report = app.write(&Actor::cli(), |tx| {
        let report = reports::report(tx, &"cedar".parse().unwrap(), from_value(counts).unwrap())?;
        reports::with_all_rounds(tx, report)
    });
    assert_eq!(itertools::join(report.unwrap().rounds, " "), "2 3 4");
    let asks = app.store.read(|db| db.all::<Ask>()).unwrap();
    let states = asks.iter().map(|ask| itertools::join(ask.timeliness(), ""));
    assert_eq!(states.collect::<Vec<_>>(), ["", "on-time", "late", "on-time"]);
}

fn format_1s_messages_keep_their_subjects(backend: Backend) {
    use Subject::*;
    let (app, _database) = upgraded(backend, include_str!("../fixtures/messages-0001.sql"));
    let (ask, ferry, posting, kim) = (AskId(7), IncidentId(2), PostingId(8), UserId(9));
    let subjects = [
        PollStarted(ask),
        PollReminder(ask),
        PollMissing(RoundId(6)),
        IncidentDeclared(ferry),
        IncidentRaised(ferry),
        IncidentLowered(ferry),
        IncidentClosed(IncidentId(1)),
        StatusBegan(posting),
        StatusEnded(posting),
        StatusRunningOut(posting),
        StatusOverdue(posting),
        Duty(DutyId(1)),
        Invitation(kim),
        PasswordReset(kim),
        Test,
    ];
    let found = app.store.read(|db| db.messages_about(&subjects)).unwrap();
    assert_eq!(found.iter().map(|message| message.subject).collect::<Vec<_>>(), subjects);
}

fn format_1s_ambulances_become_transports(backend: Backend) {
    let (app, _database) = upgraded(backend, "");
    let (_, facts) = app.facts().unwrap();

    let time =
        |time: Option<Timestamp>| itertools::join(time.map(|at| at.utc().format("%H:%M")), "");
    let describe = |load: &Load| {
        let (transport, version) =
            (itertools::join(load.transport, ""), itertools::join(load.arrived_version, ""));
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
    assert_eq!(itertools::join(facts.undone_loads.iter().map(|load| load.id), " "), "6");
    let since = facts.settled_at - facts.policy.forget_after;
    let live = ["cedar", "bayview"].map(|id| id.parse().unwrap()).map(|hospital| {
        let live = app.store.read(|db| db.live_transports_to(&hospital, since)).unwrap();
        itertools::join(live.iter().map(|transport| transport.id), " ")
    });
    assert_eq!(live, ["2", "5"]);
    assert!(facts.has_never_closed, "last month's patient was never marked as arrived");
    let duty = app.store.read(|db| db.open_duties(None, None, 1)).unwrap().remove(0);
    assert_eq!(
        (duty.transport, duty.say.as_deref()),
        (facts.loads[1].transport, Some("As it was said."))
    );
}
