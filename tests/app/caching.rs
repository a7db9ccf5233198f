//! What a browser or a proxy asks of the prepared pages.

use bayboard::values::Role;
use serde_json::json;

use crate::support::{Backend, Person, Region, http};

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
