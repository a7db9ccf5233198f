use bayboard::{
    rules::facts::{Entry, Report},
    values::Role,
};
use serde_json::json;

use super::{FORM, ICU, feed, on_the_board, send, supervisor};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    each_number_has_its_own_time_and_goes_stale_by_itself,
    a_repeat_keeps_numbers_fresh_with_no_version_report_or_entry,
    the_form_shows_what_a_feed_supplies_and_leaves_it_to_the_feed,
];

fn each_number_has_its_own_time_and_goes_stale_by_itself(backend: Backend) {
    let region = Region::start(backend, "standard");
    let feed = feed(&region, "cedar");
    let full = |counts| {
        feed.write("/hospitals/cedar/reports", json!({"poll": "havbed", "counts": counts}))
    };
    full(json!({"adult-icu": 2, "ventilators": 6}));
    region.wait("20h");
    send(&feed, "cedar", json!({"adult-icu": 0, "ventilators": null}));
    region.wait("4h");

    let counts = on_the_board(&region, "cedar");
    assert_eq!(
        (&counts["values"]["adult-icu"], &counts["values"]["ventilators"]),
        (&json!(0), &json!(6))
    );
    assert_eq!(
        counts["fields"],
        json!({
            "adult-icu": {"reported_at": "2026-01-16T18:00:00Z", "stale": false},
            "ventilators": {"reported_at": "2026-01-15T22:00:00Z", "stale": true},
        })
    );
    assert_eq!(
        (&counts["reported_at"], &counts["stale"]),
        (&json!("2026-01-15T22:00:00Z"), &json!(true))
    );
    let crew = region.stranger();
    let board = crew.get("/");
    assert_eq!(board.texts("#hospital-cedar .count.stale"), ["6"]);
    assert_has(board.text("#hospital-cedar .updated"), "partly stale");
    assert_eq!(board.texts("#totals .count")[1], "0 1 of 3");
    assert_eq!(board.texts("#totals .count")[7], "– 0 of 3");
    let have = crew.get("/api/v1/have.xml").body;
    assert_has(&have, "<AvailableCount>0<");
    assert_has(&have, "Ventilators: left out as stale");

    full(json!({"decon": 1}));
    assert_eq!(on_the_board(&region, "cedar")["values"]["adult-icu"], json!(null));
}

fn a_repeat_keeps_numbers_fresh_with_no_version_report_or_entry(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (other, feeds) =
        (region.another_instance(), ["cedar", "dunes"].map(|id| (id, feed(&region, id))));
    let all_send =
        || feeds.iter().for_each(|(id, feed)| drop(send(feed, id, json!({"adult-icu": 4}))));
    let stored = || {
        let sizes = region.site.app.store.read(|db| -> bayboard::store::Stored<_> {
            Ok((db.all::<Report>()?.len(), db.all::<Entry>()?.len(), db.region()?.version))
        });
        sizes.unwrap()
    };
    all_send();
    let before = stored();
    for _ in 0..3 {
        region.wait("12h");
        all_send();
    }
    assert_eq!(stored(), before);
    other.site.live.step();
    for instance in [&region, &other] {
        let counts = on_the_board(instance, "dunes");
        assert_eq!(
            (&counts["reported_at"], &counts["stale"]),
            (&json!("2026-01-17T10:00:00Z"), &json!(false))
        );
    }
    let days = feeds[0].1.get("/beds?from=2026-01-15&to=2026-01-17").json;
    assert_eq!(days["days"][2]["totals"]["adult-icu"], json!({"sum": 8, "hospitals": 2}));

    // Screens that say "stale" must hear that it no longer is.
    region.wait("25h");
    let while_stale = stored();
    all_send();
    assert!(stored().2 > while_stale.2);
}

fn the_form_shows_what_a_feed_supplies_and_leaves_it_to_the_feed(backend: Backend) {
    let region = Region::start(backend, "standard");
    let (feed, her) = (feed(&region, "cedar"), supervisor(&region));
    send(&feed, "cedar", json!({"adult-icu": 4}));
    let page = her.get("/my-hospital");
    assert_eq!(page.form(FORM).value(ICU), "4");
    assert_has(page.text("#poll-havbed"), "Supplied by");
    region.wait("5m");
    send(&feed, "cedar", json!({"adult-icu": 3}));
    region.wait("5m");

    let saved = page.form(FORM).set("counts.ventilators", "6").submit();
    assert_has(
        saved.flash(),
        "Ventilators 6. Left to the feed: Adult ICU. Not reported: Adult med-surg",
    );
    let counts = on_the_board(&region, "cedar");
    assert_eq!(counts["values"]["adult-icu"], 3);
    assert_eq!(counts["fields"]["adult-icu"]["reported_at"], "2026-01-15T22:05:00Z");
    assert_eq!(
        feed.get("/hospitals/cedar/reports").json["reports"][0]["counts"]["adult-icu"],
        json!(null)
    );

    send(&feed, "cedar", json!({"adult-icu": 2}));
    assert_eq!(on_the_board(&region, "cedar")["values"]["ventilators"], 6);
    let saved = her.get("/my-hospital").form(FORM).set(ICU, "1").submit();
    assert_has(saved.flash(), "Adult ICU 1, Ventilators 6");
    assert_lacks(saved.text("#poll-havbed"), "Supplied by");
}

#[test]
fn a_partial_report_answers_only_a_round_that_it_names() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (lead, feed) = (region.api(Role::Coordinator, None), feed(&region, "cedar"));
    lead.write("/rounds", json!({"poll": "havbed"}));
    let answer = || feed.get("/rounds/1").json["hospitals"][0].clone();
    assert_eq!(send(&feed, "cedar", json!({"adult-icu": 4}))["rounds"], json!([]));
    assert_eq!(answer()["state"], "waiting");

    let named = json!({"poll": "havbed", "counts": {"adult-icu": 4}, "partial": true, "round": 1});
    assert_eq!(feed.write("/hospitals/cedar/reports", named)["state"], "on-time");
    send(&feed, "cedar", json!({"adult-icu": 9}));
    lead.write("/rounds/1/close", "{}");
    assert_eq!(answer()["counts"]["adult-icu"], 4);

    let ed_beds = json!({"poll": "mci", "counts": {"minor": 4}, "partial": true});
    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    assert_has(nurse.post("/hospitals/cedar/reports", ed_beds).problem(422), "partial");
}

#[test]
fn a_supervisor_whose_numbers_are_all_fed_can_still_answer() {
    let region = Region::start(Backend::Sqlite, "standard");
    send(&feed(&region, "cedar"), "cedar", json!({"adult-icu": 4}));
    region.api(Role::Coordinator, None).write("/rounds", json!({"poll": "havbed"}));
    assert_has(supervisor(&region).get("/my-hospital").form(FORM).submit().flash(), "on time");
    assert_eq!(on_the_board(&region, "cedar")["values"]["adult-icu"], 4);
    let lead = region.coordinator();
    assert_eq!(lead.get("/rounds/1").texts(".count b")[1], "4");
    region.wait("1h");
    send(&feed(&region, "cedar"), "cedar", json!({"adult-icu": 4}));
    assert_has(supervisor(&region).get("/my-hospital").text("#poll-havbed-last"), "updated 15:00");
}

#[test]
fn a_count_phoned_in_earlier_does_not_undo_a_feeds_newer_number() {
    let region = Region::start(Backend::Sqlite, "standard");
    region.wait("30m");
    send(&feed(&region, "cedar"), "cedar", json!({"adult-icu": 0}));
    let phoned = json!({"poll": "havbed", "counts": {"adult-icu": 5, "decon": 1}, "reported_by": "Kim", "received_at": "2026-01-15T22:10:00Z"});
    let desk = region.api(Role::Dispatcher, None);
    desk.write("/hospitals/cedar/reports", phoned);
    let values = &on_the_board(&region, "cedar")["values"];
    assert_eq!((&values["adult-icu"], &values["decon"]), (&json!(0), &json!(1)));
    let day = desk.get("/beds?from=2026-01-15&to=2026-01-15").json;
    assert_eq!(day["days"][0]["hospitals"][0]["values"]["adult-icu"], 0);
}

#[test]
fn a_threshold_goes_by_its_own_numbers_age() {
    let policy = r#"
        format = 1
        name = "Test region"
        time_zone = "America/Los_Angeles"
        [[threshold]]
        id = "no-icu"
        label = "No ICU bed"
        poll = "havbed"
        field = "adult-icu"
        below = 1
    "#;
    let region = Region::start(Backend::Sqlite, policy);
    let feed = feed(&region, "cedar");
    let met = || {
        region
            .site
            .app
            .store
            .read(|db| db.all::<bayboard::rules::facts::MetThreshold>())
            .unwrap()
            .len()
    };
    send(&feed, "cedar", json!({"decon": 1}));
    region.wait("23h");
    send(&feed, "cedar", json!({"adult-icu": 0}));
    region.wait("23h");
    assert_eq!(met(), 1);
    send(&feed, "cedar", json!({"adult-icu": 0}));
    region.wait("23h");
    assert_eq!(met(), 1);
    send(&feed, "cedar", json!({"decon": 2}));
    region.wait("1h");
    assert_eq!(met(), 0);
}
