use bayboard::{
    actions::{
        accounts::{self, Details},
        state_reports,
    },
    rules::facts::{Entry, Holds, Message, StateColumn, Topic},
    store::{self, Location},
    values::{PollId, Role},
};
use serde_json::json;

use crate::{
    settings::administered,
    support::{Backend, Filled, Person, Region, assert_has, assert_lacks},
};

crate::on_both_databases![
    a_name_goes_from_wherever_it_was_typed_or_copied,
    the_database_permits_only_the_recorded_change
];

const NAME: &str = "Zéd Quillfeather";

fn preview<'a>(admin: &'a Person, words: &str) -> Filled<'a> {
    let found =
        admin.get("/settings/journal").follow("Redact").form("search").set("words", words).submit();
    found.form("redact").set("reason", "A patient's name")
}

/// Types the name into every kind of free text.
fn spread_the_name(region: &Region) {
    let (nurse, api) =
        (region.account(Role::ChargeNurse, Some("cedar")), region.api(Role::Coordinator, None));
    let details = Details { email: "ed@example.org".parse().ok(), ..Details::default() };
    region.act(|tx| {
        accounts::named(tx, &nurse).and_then(|user| accounts::set_details(tx, user.id, details))
    });
    let said = format!("About {NAME}, twice: {}", NAME.to_uppercase());
    // An excerpt of this ends in the middle of the name.
    let long = format!("{} {NAME} has left", "x".repeat(68));
    let due = "2026-01-16T06:00:00Z";
    for (place, (path, body)) in [
        ("/transports", json!({ "unit": format!("Medic {NAME}"), "hospital": "cedar", "note": said, "authorized_by": NAME })),
        ("/postings", json!({ "status": "ed-diversion", "hospital": "cedar", "note": said, "reported_by": NAME })),
        ("/duties/1/done", json!({ "note": said })),
        ("/incidents", json!({ "name": said, "level": "level-1", "location": said, "description": said })),
        ("/incidents/1/patients", json!({ "hospital": "bayview", "counts": { "minor": 1 }, "unit": NAME, "acknowledge": true })),
        ("/hospitals/cedar/reports", json!({ "poll": "mci", "counts": { "minor": 1 }, "reported_by": NAME })),
        ("/notices", json!({ "text": long, "urgent": true })),
        ("/notices/1/seen", json!({ "hospital": "cedar" })),
        ("/notices/1/replies", json!({ "text": said, "hospital": "cedar" })),
        ("/surveys", json!({ "title": said, "due_at": due, "questions": [{ "id": "a", "label": said, "kind": "text" }] })),
        ("/surveys/1/answers", json!({ "hospital": "cedar", "answers": { "a": said }, "reported_by": NAME })),
    ].into_iter().enumerate() {
        api.with_header("idempotency-key", &place.to_string()).write(path, body);
    }
    region.coordinator().get("/duty-log").form("log-note").set("text", &said).submit().flash();
    region.act(|tx| {
        let report = state_reports::add(tx, NAME, &PollId::havbed())?;
        let column = StateColumn { heading: said.clone(), holds: Holds::Name };
        state_reports::edit(tx, report.id, NAME, vec![column])
    });
}

/// Whether any bytes of a copy of the database, or of the SQLite files themselves, have the start of the name.
fn is_stored(region: &Region) -> bool {
    let folder = region.database.folder.path();
    store::copy(&region.site.app.store, &Location::File(folder.join("copy.db"))).unwrap();
    let files = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
    let has_it =
        |bytes: Vec<u8>| bytes.windows(7).any(|part| part.eq_ignore_ascii_case(b"d quill"));
    let found = files.map(|file| std::fs::read(file).unwrap()).any(has_it);
    std::fs::remove_file(folder.join("copy.db")).unwrap();
    found
}

fn a_name_goes_from_wherever_it_was_typed_or_copied(backend: Backend) {
    let (region, admin) = administered(backend);
    spread_the_name(&region);
    let queued = || {
        region
            .site
            .app
            .store
            .read(|db| db.all::<Message>())
            .unwrap()
            .into_iter()
            .map(|each| each.wording)
            .collect::<String>()
    };
    assert!(is_stored(&region) && queued().contains(NAME));

    let form = preview(&admin, "zéd  quillfeather");
    assert_has(
        form.clone().set("reason", NAME).submit().error_for("reason"),
        "must not have the words",
    );
    assert_has(form.submit().flash(), "Redacted in");
    assert!(!is_stored(&region));
    assert_has(queued(), "[redacted] has left");
    assert_has(region.stranger().get("/").text("body"), "About [redacted], twice: [redacted]");
    let record = admin.get("/settings/journal?topic=privacy").text(".journal li");
    for part in [
        "Redacted text in",
        "audit log entry (",
        "Entries: ",
        "Reason: A patient's name",
        "admin (browser)",
    ] {
        assert_has(&record, part);
    }
}

#[test]
fn only_what_was_shown_and_left_checked_is_redacted_and_never_who_got_in() {
    let (region, admin) = administered(Backend::Sqlite);
    let lead = region.coordinator();
    let note = |text| lead.get("/duty-log").form("log-note").set("text", text).submit().flash();
    note("Patient Viewer left");
    note("Called Dr. Viewer");
    region.account(Role::Viewer, None);
    let page = admin.get("/settings/journal/redact").form("search").set("words", "viewer").submit();
    assert_lacks(page.text("main"), "added as");
    let doctors = page
        .texts("label:has([name=passages])")
        .into_iter()
        .zip(page.form("redact").fields.into_iter().filter(|(name, _)| name == "passages"));
    let form = doctors
        .filter(|(words, _)| words.contains("Dr."))
        .fold(page.form("redact"), |form, (_, (name, id))| form.uncheck(&name, &id));
    note("Viewer came back");
    assert_has(form.set("reason", "Asked to").submit().flash(), "which you were not shown");
    let log = lead.get("/duty-log").text("main");
    ["Patient [redacted] left", "Called Dr. Viewer", "Viewer came back"]
        .into_iter()
        .for_each(|text| assert_has(&log, text));

    let again =
        admin.get("/settings/journal/redact").form("search").set("words", "Asked to").submit();
    assert_has(again.text("main"), "No text that can be redacted has");
}

fn the_database_permits_only_the_recorded_change(backend: Backend) {
    let (region, admin) = administered(backend);
    region
        .coordinator()
        .get("/duty-log")
        .form("log-note")
        .set("text", &format!("{NAME} and a long tail of words"))
        .submit()
        .flash();
    preview(&admin, NAME).submit().flash();
    let all = region.site.app.store.read(|db| db.all::<Entry>()).unwrap();
    let Entry { id, summary, .. } =
        all.iter().find(|entry| entry.summary.contains("[redacted]")).unwrap();
    let (before, after) = summary.split_once("[redacted]").unwrap();
    let replayed = format!("{before}[redacted]{}", &after[6..]);
    for change in [
        format!("UPDATE journal SET summary = 'other' WHERE id = {id}"),
        format!("UPDATE journal SET summary = '{replayed}' WHERE id = {id}"),
        format!("UPDATE journal SET actor = '[redacted]' WHERE id = {id}"),
        format!("UPDATE journal SET reported_by = '[redacted]' WHERE id = {id}"),
        "UPDATE journal SET summary = '[redacted]' WHERE id = 1".to_owned(),
        format!("DELETE FROM journal WHERE id = {}", id.0 - 1),
        "UPDATE redactions SET removed = 500".to_owned(),
        "DELETE FROM redactions".to_owned(),
    ] {
        assert_has(region.database.execute(&change).unwrap_err().to_string(), "append-only");
    }
    let permit = format!(
        "INSERT INTO redactions VALUES (9, {id}, 'summary', {}, 0, {}, 1)",
        summary.len(),
        summary.len()
    );
    region.database.execute(&permit).unwrap();
    let with_a_new_actor =
        format!("UPDATE journal SET summary = '[redacted]', actor = 'Nobody' WHERE id = {id}");
    assert!(region.database.execute(&with_a_new_actor).is_err());
    assert_eq!(region.entries(Topic::Privacy).len(), 1);
}
