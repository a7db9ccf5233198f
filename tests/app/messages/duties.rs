//! Duties that Bayboard sends by itself.

use bayboard::{actions::contacts::ContactDetails, policy::presets, rules::facts::Duty};

use super::wired::{ANA, BEN, Wired};
use crate::{channels::mocks::twilio::error, on_both_databases, support::Backend};

const PAGE_CREWS: &str = r#"
[[duty]]
id = "page-crews"
label = "Page the crews"
for = "dispatcher"
on = ["posted"]
say = "{hospital} is on {status}."
contacts = "crews"
send = true
"#;

on_both_databases!(
    a_duty_is_done_once_sent_and_open_again_if_a_page_fails,
    a_channel_that_is_not_set_up_does_not_keep_a_duty_open,
);

fn region_with_crews(backend: Backend, email: Option<&str>) -> Wired {
    let policy = presets::source("standard").unwrap() + PAGE_CREWS;
    let region = Wired::start_with(backend, &policy, |_| {});
    for (name, phone, group) in
        [("Medic 1", ANA, "crews"), ("Medic 2", BEN, "crews"), ("Chief", "+14155550114", "chiefs")]
    {
        region.contact(ContactDetails {
            name: name.to_owned(),
            groups: [group.parse().unwrap()].into(),
            phone: phone.parse().ok(),
            email: email.map(|email| email.parse().unwrap()),
            ..ContactDetails::default()
        });
    }
    region
}

fn is_done(region: &Wired) -> bool {
    let duties = region.site.app.store.read(|db| db.all::<Duty>()).unwrap();
    duties.iter().find(|duty| duty.label == "Page the crews").unwrap().done_by.is_some()
}

fn a_duty_is_done_once_sent_and_open_again_if_a_page_fails(backend: Backend) {
    let region = region_with_crews(backend, None);
    region.post("cedar", "ed-diversion");
    region.twilio.reply_next(error(503, 20503, "Service unavailable"));
    assert_eq!(region.told(), [format!("{BEN} Cedar Hill is on ED Diversion.")]);
    assert!(!is_done(&region));

    region.wait("2s");
    let page = region.send_one();
    assert!(is_done(&region));
    region.report(&page, "undelivered");
    assert!(!is_done(&region));

    region.coordinator().get("/messages").press("Try again").flash();
    assert_eq!(region.told(), [format!("{ANA} Cedar Hill is on ED Diversion.")]);
    assert!(is_done(&region));
}

fn a_channel_that_is_not_set_up_does_not_keep_a_duty_open(backend: Backend) {
    let region = region_with_crews(backend, Some("crews@example.org"));
    region.post("cedar", "ed-diversion");
    assert_eq!(region.send().len(), 2);
    assert!(is_done(&region));
}

#[test]
fn a_page_about_a_status_that_has_ended_is_not_sent() {
    let region = region_with_crews(Backend::Sqlite, None);
    region.clear(region.post("cedar", "ed-diversion"));
    region.assert_quiet();
    assert!(!is_done(&region));
}
