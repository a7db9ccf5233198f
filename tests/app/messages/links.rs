//! Answering from the message.

use bayboard::{
    actions::{accounts, incidents, region::set_board_access},
    rules::facts::{Entry, Report},
    store::Db,
};

use super::wired::{Wired, link_in};
use crate::{
    on_both_databases,
    support::{Backend, assert_has, assert_lacks},
};

on_both_databases!(
    a_link_answers_a_private_board_under_the_recipients_name,
    a_link_dies_an_hour_after_its_round_closes,
);

fn first_link(region: &Wired) -> String {
    link_in(&region.send_one().fields["Body"])
}

fn reports(region: &Wired) -> Vec<Report> {
    region.site.app.store.read(|db| db.all()).unwrap()
}

/// Opens the form, lets `kill` happen, and then finds that neither the link nor the open form works.
#[track_caller]
fn assert_dies(region: &Wired, link: &str, kill: impl FnOnce()) {
    let ana = region.stranger();
    let form = ana.get(link).form_with("Send bed counts").triage(["1", "2", "3"]);
    kill();
    assert_eq!(ana.get(link).status, 404);
    let refused = form.submit();
    assert_eq!(refused.status, 404);
    assert_has(refused.text("main"), "This link no longer works");
    assert_eq!(reports(region), []);
}

fn a_link_answers_a_private_board_under_the_recipients_name(backend: Backend) {
    let region = Wired::start(backend);
    region.act(|tx| set_board_access(tx, true));
    region.ana();
    region.declare();
    let (link, ana) = (first_link(&region), region.stranger());

    let page = ana.get(&link);
    assert_eq!(page.text("h1"), "ED bed poll: Bayview General");
    let wrong = page.form_with("Send bed counts").triage(["two", "0", ""]).submit();
    assert_eq!(wrong.value_of("counts.immediate"), "two");
    let saved = wrong.form_with("Send bed counts").set("counts.immediate", "2").submit();
    assert_eq!(
        saved.flash(),
        "Saved at 14:00, on time: Immediate (Red) 2, Delayed (Yellow) 0. Not reported: Minor (Green)."
    );
    assert_eq!(reports(&region)[0].submitted_by, "Ana Reyes");

    assert_eq!(ana.cookie_header(), "");
    assert_lacks(ana.get("/").body, "Cedar Hill");
    region.wait("2m");
    region.assert_quiet();
}

fn a_link_dies_an_hour_after_its_round_closes(backend: Backend) {
    let region = Wired::start(backend);
    region.ana();
    let incident = region.declare().incident.id;
    let link = first_link(&region);
    region.act(|tx| incidents::close(tx, incident));
    region.wait("59m59s");
    assert_dies(&region, &link, || region.wait("1s"));
}

#[test]
fn a_link_dies_a_day_after_its_deadline() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    region.declare();
    let link = first_link(&region);
    region.wait("24h14m59s");
    assert_dies(&region, &link, || region.wait("1s"));
}

#[test]
fn a_link_dies_when_its_recipient_is_disabled() {
    let region = Wired::start(Backend::Sqlite);
    let ana = region.ana();
    region.declare();
    let disable = || drop(region.act(|tx| accounts::set_disabled(tx, ana, true)));
    assert_dies(&region, &first_link(&region), disable);
}

#[test]
fn a_link_is_good_for_nothing_else() {
    let region = Wired::start(Backend::Sqlite);
    let _ = (region.ana(), region.ben());
    region.declare();
    let (link, holder) = (link_in(&region.send()[0].fields["Body"]), region.stranger());
    let signature = link.strip_prefix("/a/1-").unwrap();

    for other in [
        format!("/a/2-{signature}"),
        format!("/a/99999999999999999999-{signature}"),
        format!("/a/1-{}", &signature[1..]),
        format!("/stop/1-{signature}"),
        format!("/invitation/1-{signature}"),
        "/a/1".to_owned(),
    ] {
        assert_eq!(holder.get(&other).status, 404, "{other}");
    }

    let mut form = holder.get(&link).form_with("Send bed counts").triage(["1", "", ""]);
    form = form.set("poll", "havbed").set("round", "7").set("drill", "true");
    form.fields.push(("hospital".to_owned(), "cedar".to_owned()));
    form.submit().flash();
    let report = reports(&region).remove(0);
    assert_eq!(
        (report.hospital.as_str(), report.poll.as_str(), report.drill),
        ("bayview", "mci", false)
    );
}

#[test]
fn opening_a_link_changes_nothing() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    region.declare();
    let link = first_link(&region);
    let stored = || {
        let read = |db: &mut Db| db.all::<Entry>().map(|entries| entries.len());
        let version = region.site.app.store.read(Db::region).unwrap().version;
        (region.site.app.store.read(read).unwrap(), version, region.log())
    };
    let (before, scanner) = (stored(), region.stranger());
    for _ in 0..2 {
        let page = scanner.get(&link);
        assert_eq!((page.status, page.header("cache-control")), (200, "no-store"));
    }
    assert_eq!(stored(), before);
}

#[test]
fn links_use_the_public_address_whatever_host_the_request_named() {
    let region = Wired::start_with(Backend::Sqlite, "standard", |options| {
        options.urls = "https://board.example.org/ems".parse().unwrap();
    });
    region.ana();
    let api = region.api(bayboard::values::Role::Coordinator, None);
    api.with_header("host", "other.example")
        .with_header("x-forwarded-host", "other.example")
        .write("/incidents", r#"{"name": "Pier fire", "level": "level-1"}"#);

    let text = region.send_one();
    let (link, ana) = (link_in(&text.fields["Body"]), region.stranger());
    assert!(link.starts_with("/ems/a/1-"), "{link}");
    assert_has(ana.get(&link).form_with("Send").triage(["1", "", ""]).submit().flash(), "Saved");
    region.report(&text, "delivered");
}
