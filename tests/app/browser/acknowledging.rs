//! Where the cursor goes after Acknowledge.

use bayboard::values::Role;
use serde_json::json;

use super::driver::{Browser, DESK, PHONE};
use crate::{
    alarms::nurse_at_two_hospitals,
    support::{Backend, Region},
};

impl Browser {
    /// `whose` is the hospital, the poll and whether it is a drill, like `cedar mci false`.
    #[track_caller]
    fn has_the_cursor_in(&self, whose: &str) -> &Self {
        self.until(&format!(
            "const {{ form, name }} = document.activeElement, value = (name) => form?.elements[name]?.value;
            return /^counts\\./.test(name) && `${{form.getAttribute('action').split('/')[2]}} ${{value('poll')}} ${{value('drill')}}` === '{whose}'"
        ))
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_drills_alarm_puts_the_cursor_in_the_drills_form_and_not_the_real_one_above_it() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.api(Role::Coordinator, None);
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse.sign_in(&region.account(Role::ChargeNurse, Some("cedar"))).is_live();
    lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    lead.write("/incidents", json!({ "name": "Exercise", "level": "level-1", "drill": true }));
    nurse.sees(".banner.drill", "Exercise").press("alarm-cedar", "Acknowledge");
    nurse.has_the_cursor_in("cedar mci false");
    nurse.press("alarm-cedar-drill", "Acknowledge").has_the_cursor_in("cedar mci true");
    lead.write("/rounds", json!({ "poll": "havbed" }));
    nurse.press("alarm-cedar", "Acknowledge").has_the_cursor_in("cedar havbed false");
}

#[test]
#[ignore = "needs Chromium"]
fn another_hospitals_alarm_goes_to_that_hospital_unless_typed_numbers_would_be_lost() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.api(Role::Coordinator, None);
    let nurse = Browser::chromium(&region.url, DESK);
    nurse.sign_in(nurse_at_two_hospitals(&region)).sees("h1", "Bayview General").is_live();
    lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    nurse.press("alarm-cedar", "Acknowledge").has_the_cursor_in("cedar mci false");

    nurse.keys("4").is_live().press("alarm-bayview", "Acknowledge");
    nurse.sees("#flash", "Finish what you are typing here").sees("h1", "Cedar Hill");
    assert_eq!(nurse.run("return document.activeElement.matches('input')"), false);
    assert_eq!(nurse.value("#poll-mci [name='counts.immediate']"), "4");
}

#[test]
#[ignore = "needs Chromium"]
fn an_alarm_on_any_other_page_leads_to_its_poll_with_or_without_the_script() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.api(Role::Coordinator, None);
    let username = region.account(Role::ChargeNurse, Some("cedar"));
    let nurse = Browser::chromium(&region.url, PHONE);
    nurse.sign_in(&username);
    for path in ["/", "/account"] {
        nurse.go(path);
        lead.write("/rounds", json!({ "poll": "havbed" }));
        nurse.press("alarm-cedar", "Acknowledge").has_the_cursor_in("cedar havbed false");
    }
    lead.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    let plain = Browser::without_javascript(&region.url, PHONE);
    plain.sign_in(&username).go("/").press("alarm-cedar", "Acknowledge");
    plain.has_the_cursor_in("cedar mci false");
}
