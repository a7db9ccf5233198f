//! Placing a whole scene from a phone.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, PHONE};
use crate::support::{Backend, Region};

#[test]
#[ignore = "needs Chromium"]
fn a_scene_is_placed_with_the_phones_position_a_scanner_and_a_double_tap() {
    let region = Region::start(Backend::Sqlite, "standard");
    let api = region.api(Role::Dispatcher, None);
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let phone = Browser::chromium(&region.url, PHONE);
    phone.devtools("Browser.grantPermissions", json!({ "permissions": ["geolocation"] }));
    phone.devtools(
        "Emulation.setGeolocationOverride",
        json!({ "latitude": 37.19, "longitude": -122.0, "accuracy": 5 }),
    );
    phone.sign_in(&region.account(Role::Coordinator, None)).go("/incidents/1/scene");

    phone
        .fill("#scene-counts-immediate", "2")
        .fill("#scene-counts-minor", "3")
        .press("scene", "Propose");
    phone.sees("#progress", "5 left").click("#where a").click("[data-locates]");
    phone.until(
        "return document.getElementById('position-position').value === '37.19000, -122.00000'",
    );
    phone.press("position", "Save position").sees("#share-dunes", "7.6 mi in a straight line");

    // A scanner types Enter after each tag, and people press it after a unit.
    phone.fill("#send-share-unit", "Medic 4\n").fill("#send-share-_tags", "4471\n4472\n");
    phone.double_tap("share-bayview", "Send all 2", 280).sees("#progress", "3 left · 2 placed");
    assert_eq!(region.remaining("dunes"), "2/4/6", "the second tap fell on the row that moved up");
    assert_eq!(api.get("/patients?tag=4472").json["patients"][0]["unit"], "Medic 4");
    assert_eq!(phone.value("#send-share-_tags"), "", "the next ambulance would get the same tags");
}
