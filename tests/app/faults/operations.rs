//! What an operator relies on: moving a region, stopping it, its metrics and its logs.

use std::fs;

use serde_json::Value;

use super::rig::{Installation, REPORTS, Wire, answer, eventually};
use crate::support::{Api, Backend, Command, PASSWORD, Person, assert_has, assert_lacks};

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn a_region_moves_from_sqlite_to_postgres_with_its_sign_ins_and_keys() {
    let region = Installation::on(Backend::Sqlite);
    let old = region.serve();
    let nurse = old.signed_in("nurse");
    old.assert_takes_an_answer_from(&nurse);
    let keyed = |api: &Api| api.with_header("idempotency-key", "once").write(REPORTS, answer(2));
    let report = keyed(&old.api);
    let rows = |said: String| said.split(' ').find_map(|word| word.parse::<u64>().ok()).unwrap();
    let copied = rows(region.command.ok("backup copy.db"));

    let target = Command::on(Backend::Postgres);
    target
        .file("copy.db", fs::read(region.command.database.folder.path().join("copy.db")).unwrap());
    assert_eq!(rows(target.ok("restore copy.db --nothing-lost")), copied);
    let new = target.serve();
    let api = Api::at(&new.url, Some(&region.token));
    assert_eq!(keyed(&api), report);
    for path in ["/board", "/rounds/1", REPORTS] {
        assert_eq!(api.get(path).json, old.api.get(path).json);
    }
    let nurse = Person { cookies: nurse.cookies.clone(), ..Person::at(&new.url) };
    assert_eq!(nurse.get("/home").path, "/my-hospital");
    assert_eq!(api.write(REPORTS, answer(3))["id"], 3);
}

#[test]
fn sigterm_ends_the_streams_and_lets_an_answer_in_flight_finish() {
    let region = Installation::on(Backend::Sqlite);
    let mut instance = region.serve_as_the_unit_does("https://board.example.org");
    let streams = [instance.api.events(""), Api::at(&instance.url, None).events("")];
    let body = answer(7).to_string();
    let length = format!("content-length: {}", body.len());
    let token = format!("authorization: Bearer {}", region.token);
    let headers = [length.as_str(), &token, "expect: 100-continue"];
    let mut in_flight = Wire::post(&instance, &format!("/api/v1{REPORTS}"), &headers);
    assert_eq!(in_flight.status(), 100);

    instance.ask_to_stop();
    for stream in streams {
        assert!(stream.unwrap().nth(8).is_none(), "the stream ended");
    }
    in_flight.send(&body).unwrap();
    assert_eq!(in_flight.status(), 201);
    drop(in_flight);
    assert_eq!(instance.exit_status().code(), Some(0));
    assert_eq!(region.serve().api.get(REPORTS).json["reports"][0]["counts"]["decon"], 7);
}

#[test]
fn metrics_need_a_token_and_follow_the_region() {
    let region = Installation::on(Backend::Sqlite);
    let instance = region.serve();
    let nurse = instance.signed_in("nurse");
    assert_eq!(
        [instance.stranger().get("/metrics").status, nurse.get("/metrics").status],
        [401; 2]
    );
    let gauges = || {
        ["hospitals", "open_incidents", "unanswered_polls", "event_streams"]
            .map(|name| instance.metric(name))
    };
    assert_eq!(gauges(), [2, 0, 0, 0]);

    let stream = instance.api.events("").unwrap();
    instance.assert_takes_an_answer_from(&nurse);
    assert_eq!(gauges(), [2, 1, 1, 1]);
    drop(stream);
    eventually("the stream is not counted", || instance.metric("event_streams") == 0);
}

#[test]
fn the_log_is_json_and_holds_no_password_token_or_link() {
    let region = Installation::on(Backend::Sqlite);
    let invited = region.command.ok("users add newcomer --role viewer");
    let link = invited.split_once("/invitation/").unwrap().1.split_whitespace().next().unwrap();
    let mut instance = region.serve_with(|server| {
        server.env("BAYBOARD_LOG", "trace");
    });
    let (nurse, newcomer) = (instance.signed_in("nurse"), instance.stranger());
    assert_eq!(newcomer.sign_in("nurse", "mistyped orchid lantern").status, 403);
    let invitation = newcomer.get(&format!("/invitation/{link}"));
    let invitation = invitation.form("invitation").set("password", PASSWORD);

    // Failures are when most is logged.
    region.command.database.break_down();
    assert_eq!(invitation.submit().status, 503);
    assert_eq!(instance.stranger().sign_in("nurse", PASSWORD).status, 503);
    assert_eq!(instance.api.post(REPORTS, answer(1)).status, 503);
    eventually("it is unhealthy", || instance.health() == 503);
    region.command.database.recover();
    invitation.submit().flash();
    instance.assert_takes_an_answer_from(&nurse);
    instance.ask_to_stop();
    assert!(instance.exit_status().success());

    let log = fs::read_to_string(&region.log).unwrap();
    for line in log.lines() {
        let entry: Value = serde_json::from_str(line).expect(line);
        assert!(entry["timestamp"].is_string() && entry["level"].is_string(), "{line}");
    }
    for event in ["the board cannot be confirmed", "a request failed", "stopping"] {
        assert_has(&log, event);
    }
    let cookies = nurse.cookies.borrow();
    let secrets = ["orchid", "argon2", "/invitation/", link, &region.token];
    for secret in secrets.into_iter().chain(cookies.values().map(String::as_str)) {
        assert_lacks(&log, secret);
    }
}
