//! Finding one hospital among 150.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, PHONE};
use crate::support::Region;

#[test]
#[ignore = "needs Chromium"]
fn a_search_narrows_the_board_and_outlasts_an_update() {
    let region = Region::crowded();
    let crew = Browser::chromium(&region.url, PHONE);
    crew.go("/").is_live().fill("[data-finds]", "st joses 77").sees(".find", "1 of 150 shown");
    let status = json!({ "status": "advisory", "reason": "EMS radio down", "hospital": "h77", "reported_by": "ED" });
    region.api(Role::Coordinator, None).write("/postings", status);
    crew.sees("#hospital-h77", "Advisory")
        .sees_no("#hospital-cedar")
        .sees(".find", "1 of 150 shown");
    assert_eq!(crew.run("return document.activeElement.value"), "st joses 77");
    crew.run("dispatchEvent(new Event('beforeprint'))");
    crew.sees("#hospital-cedar", "Cedar Hill");
}
