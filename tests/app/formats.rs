//! What each release stored opens, whole, in this one. The fixtures are backups of the demo, and never change.

use bayboard::{
    actions::{
        App,
        sign_in::{self, Attempt},
    },
    clock::Clock,
    rules::facts::{Entry, Message, Posting, Report, Station},
    store::{self, Location, Store},
    values::text,
};
use flate2::read::GzDecoder;

use crate::support::{Backend, PASSWORD, TestDatabase};

crate::on_both_databases![format_1_opens_and_restores_whole];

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
