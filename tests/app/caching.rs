//! What a browser or a proxy asks of the prepared pages.

use bayboard::{actions::region, values::Role};
use serde_json::json;

use crate::support::{Backend, Person, Region, assert_has, http};

#[test]
fn the_board_is_compressed_and_spared_only_as_the_request_allows() {
    let region = Region::start(Backend::Sqlite, "standard");
    let get = |name, value: &str| http().get(&region.url).header(name, value).call().unwrap();
    let offers = ["gzip", "br, GZIP;q=0.5", "gzip;q=0", "br", "identity"];
    assert_eq!(
        offers
            .map(|offer| get("accept-encoding", offer).headers().contains_key("content-encoding")),
        [true, true, false, false, false]
    );
    let tag = region.stranger().get("/").header("etag").to_owned();
    let held = [
        tag.clone(),
        format!("W/{tag}"),
        format!("\"other\", {tag}"),
        "\"other\"".to_owned(),
        "junk".to_owned(),
    ];
    assert_eq!(
        held.map(|held| get("if-none-match", &held).status().as_u16()),
        [304, 304, 304, 200, 200]
    );
}

#[test]
fn tracking_parameters_change_no_page_and_an_unknown_question_is_still_an_error() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = region.stranger();
    for path in
        ["/?zone=north", "/wall?", "/destinations?", "/hospitals/cedar?", "/api/v1/destinations?"]
    {
        let tracked = crew.get(&format!("{path}&utm_source=mail&fbclid=1"));
        assert_eq!((tracked.status, tracked.body), (200, crew.get(path).body), "{path}");
    }
    for path in ["/destinations", "/api/v1/destinations"] {
        assert_eq!(crew.get(&format!("{path}?utm_source=mail&stemmi=true")).status, 422);
    }
}

#[test]
fn each_public_page_is_its_own_and_follows_every_change() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (crew, nurse) = (region.stranger(), region.nurse("cedar"));
    assert!(!crew.get("/?zone=south").has("#hospital-cedar"));
    let paths = ["/?zone=north", "/wall", "/destinations", "/hospitals/cedar"];
    let says = |person: &Person, words| paths.map(|path| person.get(path).body.contains(words));
    let before = paths.map(|path| crew.get(path).body);
    let diversion = json!({"status": "ed-diversion", "hospital": "cedar", "note": "Boiler burst"});
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", diversion);
    assert!(nurse.get("/hospitals/cedar").body.contains("Boiler burst"));
    assert_eq!(says(&crew, "Boiler burst"), [false; 4]);
    for (path, before) in paths.into_iter().zip(before) {
        let mentions = |page: &str| page.matches("ED Diversion").count();
        assert!(mentions(&crew.get(path).body) > mentions(&before), "{path}");
    }
}

#[test]
fn an_answer_from_the_cache_has_every_header_that_the_first_had() {
    let region = Region::start(Backend::Sqlite, "standard");
    for path in ["/", "/destinations", "/api/v1/board", "/api/v1/have.xml"] {
        let [first, second] = [(); 2].map(|()| {
            let mut response = http().get(format!("{}{path}", region.url)).call().unwrap();
            response.headers_mut().remove("date");
            response.headers().clone()
        });
        assert_eq!(first, second, "{path}");
        assert!(second.contains_key("content-security-policy"), "{path}");
    }
}

#[test]
fn what_a_token_has_read_of_a_private_board_is_not_given_to_a_stranger() {
    let region = Region::start(Backend::Sqlite, "standard");
    let viewer = region.api(Role::Viewer, None);
    region.act(|tx| region::set_board_access(tx, true));
    for path in ["/board", "/destinations", "/have.xml"] {
        assert_eq!([&viewer, &region.public_api()].map(|api| api.get(path).status), [200, 401]);
    }
}

#[test]
fn a_cached_answer_does_not_hide_a_bad_token_or_a_sign_in() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (nurse, api) = (region.nurse("cedar"), region.public_api());
    let bad = api.with_header("authorization", "Bearer wrong");
    assert_eq!([&api, &bad].map(|api| api.get("/board").status), [200, 401]);
    assert!(!region.stranger().get("/").has("#account") && nurse.get("/").has("#account"));
}

#[test]
fn a_cached_page_says_when_it_is_no_longer_live() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = region.stranger();
    assert!(crew.get("/").has("#not-live[hidden]"));
    region.database.break_down();
    // Within the same minute, and at the same version.
    region.wait("46s");
    assert!(!crew.get("/").has("#not-live[hidden]"));
}

#[test]
fn a_number_added_to_defeat_caches_changes_no_board() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = region.stranger();
    let first = crew.get("/wall?zone=north").body;
    // A page drawn again would have a later time in it.
    region.wait("1s");
    assert_eq!(crew.get("/wall?_=1700000000&zone=north").body, first);
}

#[test]
fn a_reader_who_holds_an_earlier_page_is_sent_only_its_changes() {
    let region = Region::start(Backend::Sqlite, "standard");
    let crew = region.stranger();
    let first = crew.get("/");
    let holding = |tag: &str| Person {
        headers: vec![("bayboard-held", tag.to_owned())],
        ..region.stranger()
    };
    let diversion = json!({"status": "ed-diversion", "hospital": "cedar"});
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", diversion);

    let reader = holding(first.header("etag").trim_matches('"'));
    let patch = reader.get("/");
    assert_eq!(patch.header("cache-control"), "no-store");
    let lines: Vec<_> = first.body.split('\n').collect();
    let text = |piece: serde_json::Value| match serde_json::from_value::<[usize; 2]>(piece.clone())
    {
        Ok([from, to]) => lines[from..to].join("\n"),
        Err(_) => piece.as_str().unwrap().to_owned(),
    };
    let pieces: Vec<_> = serde_json::from_str(&patch.body).unwrap();
    assert_eq!(itertools::join(pieces.into_iter().map(text), "\n"), crew.get("/").body);
    assert_has(holding("unknown").get("/").body, "<!doctype html>");
}

#[test]
fn a_cached_answer_follows_a_feeds_heartbeat_which_changes_no_version() {
    let region = Region::start(Backend::Sqlite, "standard");
    let feed = region.api(Role::Dispatcher, None);
    let [first, second] = [(); 2].map(|()| {
        region.wait("10s");
        feed.write("/ambulances", "{}");
        region.public_api().get("/board").json
    });
    assert_eq!(first["version"], second["version"]);
    assert_eq!(second["feeds"][0]["heard_at"], "2026-01-15T22:00:20Z");
}
