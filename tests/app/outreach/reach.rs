use bayboard::values::Role;

use crate::{
    messages::wired::{ANA, BEN, Wired, link_in},
    on_both_databases,
    support::{Backend, Person, assert_has, assert_lacks},
};

on_both_databases!(
    time_reachable_is_counted_and_an_hour_unreachable_needs_you,
    a_check_is_marked_as_a_test_and_times_each_acknowledgment,
);

/// Lets time pass as on a running server, with this nurse's screen open and its sound on.
fn live_through(region: &Wired, minutes: usize, screen: Option<&Person>) {
    for _ in 0..minutes {
        region.wait("1m");
        let number = region.site.app.clock.now().millis().to_string();
        let beat = [("screen", "desk"), ("number", &number), ("sound", "on")]
            .map(|(a, b)| (a.into(), b.into()));
        screen.iter().for_each(|nurse| assert_eq!(nurse.post("/heartbeat", &beat).status, 200));
        region.site.live.screens.step(&region.site.app).unwrap();
        region.site.measure_reach().unwrap();
    }
}

fn time_reachable_is_counted_and_an_hour_unreachable_needs_you(backend: Backend) {
    let region = Wired::start(backend);
    let (ana, coordinator, cedar) = (region.ana(), region.coordinator(), region.nurse("cedar"));
    region.staff(Role::ChargeNurse, Some("dunes"), "Off duty", "+14155550114");
    region.put_on_shift(ana, "bayview", "15m30s");
    region.site.measure_reach().unwrap();
    live_through(&region, 10, Some(&cedar));
    let grid = coordinator.get("/reach");
    assert_eq!(grid.text("#reachable"), "2 of 3 reachable");
    assert_eq!(
        grid.texts("#reach-rows tr:first-child td"),
        ["Unreachable since 14:00", "no screen connected", "nobody", "1 of 1", "none lately"]
    );
    assert_eq!(grid.text("#reach-bayview .shift"), "Ana Reyes until 14:15");
    assert_eq!(grid.text("#reach-cedar .screen"), "screen connected, sound on");

    live_through(&region, 49, Some(&cedar));
    assert!(!coordinator.get("/overview").has("#unreachable"));
    live_through(&region, 1, Some(&cedar));
    let overview = coordinator.get("/overview");
    assert_has(
        overview.text("#unreachable summary"),
        "Nobody reachable for an hour at Dunes Community",
    );
    assert_has(overview.text("#unheard summary"), "Bayview General");

    // The server is down for two hours, which count for nobody.
    region.wait("2h");
    region.site.measure_reach().unwrap();
    let csv = coordinator.get("/reports/reach.csv").body;
    let shares: Vec<_> = csv.lines().skip(1).map(|line| line.trim_end_matches(",0,0,")).collect();
    assert_eq!(
        shares,
        [
            "Bayview General,25.0,1.00",
            "Cedar Hill,100.0,1.00",
            "Dunes Community,0.0,1.00",
            "All hospitals,41.7,3.00"
        ]
    );
    let packet = coordinator.get("/reports/packet/reach.csv?month=2026-01").body;
    assert_has(&packet, "All hospitals,41.7,,3.00,");
    assert_has(&packet, "Bayview General,25.0,,1.00,");
    assert_has(coordinator.get("/overview").text("#unreachable"), "since 14:00");
}

fn a_check_is_marked_as_a_test_and_times_each_acknowledgment(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.ben(), region.cora());
    let (coordinator, cedar, dunes) =
        (region.coordinator(), region.nurse("cedar"), region.nurse("dunes"));
    assert_eq!(
        coordinator.get("/reach").press("Start the check").flash(),
        "The check has started."
    );
    assert_has(coordinator.get("/reach").press("Start the check").text("main"), "is still running");
    let texts = region.send();
    assert_eq!(texts.iter().map(|text| &text.fields["To"]).collect::<Vec<_>>(), [ANA, BEN]);
    assert_has(&texts[0].fields["Body"], "My region: TEST. Nothing has happened.");
    assert_has(cedar.get("/my-hospital").text(".alarm.drill h2"), "TEST");

    region.wait("40s");
    assert_has(cedar.get("/my-hospital").press("Acknowledge").flash(), "That was a test");
    region.wait("2m");
    region.stranger().get(&link_in(&texts[0].fields["Body"])).press("Acknowledge").flash();
    let for_them =
        region.api(Role::Coordinator, None).post("/notices/1/seen", r#"{"hospital": "dunes"}"#);
    for_them.problem(403);
    region.wait("13m");
    region.assert_quiet();
    assert!(!dunes.get("/my-hospital").has("[data-alarm], #messages"));

    let grid = coordinator.get("/reach");
    assert_eq!(
        grid.texts("#reach-rows .check .badge"),
        ["Acknowledged in 2 min 40 s", "Acknowledged in 40 s", "Not acknowledged"]
    );
    assert_has(grid.text("#check-1"), "2 of 3 acknowledged in time");
    assert_has(coordinator.get("/reports/reach.csv").body, "All hospitals,,0.00,3,2,100");
    assert_lacks(region.stranger().get("/").body, "TEST");
}

#[test]
fn a_scheduled_check_is_unannounced_and_never_sounds_in_a_real_incident() {
    let region = Wired::start(Backend::Sqlite);
    let (coordinator, nurse) = (region.coordinator(), region.nurse("cedar"));
    let form =
        coordinator.get("/reach").form("check").set("repeats", "weekly").set("first_at", "03:00");
    assert_has(form.submit().text("#scheduled"), "Every week · next Jan 16 03:00");
    for path in ["/my-hospital", "/notices", "/surveys", "/reach"] {
        assert_lacks(nurse.get(path).body, "03:00");
    }
    region.wait("13h");
    assert_has(nurse.get("/").text("[data-alarm]"), "TEST");

    region.wait("6d");
    region.declare();
    region.wait("1d");
    assert_eq!(coordinator.get("/reach").texts("#checks li").len(), 1);
    let log = region.person(Role::Admin, None).get("/settings/journal").text("main");
    assert_has(log, "Check of the alarm was skipped. No check is run during a real incident");
}
