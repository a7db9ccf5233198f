use bayboard::values::Role;
use serde_json::json;

use crate::{
    settings::administered,
    support::{Api, Backend, Command, Person, Region, assert_has, assert_lacks},
};

fn token(region: &Region, admin: &Person, scope: &str, lasts: &str) -> Api {
    region.account(Role::Coordinator, None);
    let form = admin.get("/settings/tokens").form("token").set("account", "2");
    Api::at(
        &region.url,
        Some(&form.set("scope", scope).set("lasts", lasts).submit().text(".secret")),
    )
}

#[test]
fn a_scope_narrows_what_the_account_may_do() {
    let (region, admin) = administered(Backend::Sqlite);
    let counts = json!({ "poll": "havbed", "counts": { "decon": 1 }, "reported_by": "ED" });
    for (scope, expected) in [
        ("full", [200, 200, 200, 201, 201, 200]),
        ("read-only", [200, 200, 403, 403, 403, 200]),
        ("feed-only", [403, 403, 200, 201, 403, 401]),
    ] {
        let api = token(&region, &admin, scope, "");
        let headers = vec![("authorization", format!("Bearer {}", api.token.as_ref().unwrap()))];
        let page = Person { headers, ..region.stranger() };
        let statuses = [
            api.get("/board").status,
            api.get("/duties").status,
            api.post("/ambulances", "{}").status,
            api.post("/hospitals/cedar/reports", &counts).status,
            api.post("/rounds", json!({ "poll": "havbed" })).status,
            if page.get("/overview").path == "/overview" { 200 } else { 401 },
        ];
        assert_eq!(statuses, expected, "{scope}");
    }
}

#[test]
fn a_token_shows_its_last_use_and_expires_after_a_warning() {
    let (region, admin) = administered(Backend::Sqlite);
    let api = token(&region, &admin, "full", "30d");
    assert_has(
        admin.get("/settings/tokens").text(".rows"),
        "no use on record · expires Feb 14, 2026",
    );
    assert_lacks(admin.get("/settings").text("main"), "will expire");
    region.wait("719h");
    assert_eq!(api.get("/duties").status, 200);
    assert_has(admin.get("/settings/tokens").text(".rows"), "last used 13:00 from 127.0.0.1");
    assert_has(admin.get("/settings").text("main"), "1 API token will expire within two weeks");
    region.wait("1h");
    assert_has(api.get("/board").problem(401), "has expired");
}

#[test]
fn the_command_line_gives_a_scope_and_an_end() {
    let command = Command::on(Backend::Sqlite);
    command.ok("init --policy standard");
    command.ok("users add cad --role dispatcher");
    let [reader, expired] = ["--scope read-only --expires-after 90d", "--expires-after 0s"]
        .map(|options| command.ok(&format!("tokens add cad {options}")));
    let served = command.serve();
    let [reader, expired] = [reader, expired].map(|token| Api::at(&served.url, Some(token.trim())));
    assert_eq!([reader.get("/duties").status, expired.get("/duties").status], [200, 401]);
    assert_has(reader.post("/ambulances", "{}").problem(403), "is read-only");
}

#[test]
fn a_feed_only_token_blanks_no_number_unless_it_asks_to() {
    let (region, admin) = administered(Backend::Sqlite);
    let feed = token(&region, &admin, "feed-only", "");
    let supervisor = region.api(Role::HouseSupervisor, Some("cedar"));
    supervisor
        .write("/hospitals/cedar/reports", json!({ "poll": "havbed", "counts": { "decon": 3 } }));
    for (partial, decon) in [(json!(null), json!(3)), (json!(false), json!(null))] {
        let counts = json!({ "adult-icu": 4 });
        let report =
            json!({ "poll": "havbed", "counts": counts, "partial": partial, "reported_by": "ED" });
        feed.write("/hospitals/cedar/reports", report);
        let shown = &supervisor.hospital("cedar")["counts"]["havbed"]["values"];
        assert_eq!((&shown["adult-icu"], &shown["decon"]), (&json!(4), &decon));
    }
}
