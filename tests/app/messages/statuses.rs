//! Subscriptions, and the warnings that a hospital gets about its own statuses.

use bayboard::{
    actions::{
        accounts,
        contacts::ContactDetails,
        region::set_board_access,
        statuses::{self, Amendment},
    },
    rules::facts::{Delivery, News},
    values::Role,
};

use super::wired::{ANA, BEN, CORA, Wired, following, link_in};
use crate::{on_both_databases, support::Backend};

on_both_databases!(
    a_subscriber_hears_of_their_hospital_until_they_stop,
    a_reopening_is_told_even_if_another_status_follows,
    only_the_last_of_several_unsent_changes_is_told,
    a_hospital_is_warned_before_its_status_runs_out,
);

fn subscribe_cora(region: &Wired, news: News) {
    let cora = region.cora();
    region.act(|tx| accounts::set_subscription(tx, cora, following(&[news])));
}

fn a_subscriber_hears_of_their_hospital_until_they_stop(backend: Backend) {
    let region = Wired::start(backend);
    region.cora();
    let cora = region.coordinator();
    let form = cora.get("/account").form("subscription");
    form.check("news", "statuses").check("followed", "cedar").submit().flash();

    region.post("bayview", "ed-diversion");
    let posting = region.post("cedar", "ed-diversion");
    assert_eq!(region.told(), [format!("{CORA} Cedar Hill: ED Diversion, until 16:00. Stop")]);

    let (link, phone) = (link_in(&region.twilio.received()[0].fields["Body"]), region.stranger());
    let stop_page = phone.get(&link);
    region.clear(posting);
    let ended = "Cedar Hill: ED Diversion has ended. It is open to all traffic.";
    assert_eq!(region.told(), [format!("{CORA} {ended} Stop")]);

    region.post("cedar", "advisory");
    assert_eq!(stop_page.press("Stop these").flash(), "Status messages have stopped.");
    region.post("cedar", "ed-diversion");
    region.assert_quiet();
    assert_eq!(region.log().len(), 3);
}

fn a_reopening_is_told_even_if_another_status_follows(backend: Backend) {
    let region = Wired::start(backend);
    subscribe_cora(&region, News::Closures);
    let closure = region.post("cedar", "internal-disaster");
    region.send_one();

    region.clear(closure);
    region.wait("1s");
    region.post("cedar", "ed-diversion");
    assert_eq!(
        region.told(),
        [format!(
            "{CORA} Cedar Hill: Internal Disaster: CLOSED has ended. Still on ED Diversion. Stop"
        )]
    );
}

fn only_the_last_of_several_unsent_changes_is_told(backend: Backend) {
    let region = Wired::start(backend);
    subscribe_cora(&region, News::Statuses);
    region.clear(region.post("cedar", "ed-diversion"));
    region.post("cedar", "ed-diversion");
    assert_eq!(region.told(), [format!("{CORA} Cedar Hill: ED Diversion, until 16:00. Stop")]);
    assert_eq!(region.state(0), (Delivery::Dropped, "The status has ended".to_owned()));
    assert_eq!(region.state(1), (Delivery::Dropped, "The status has begun again".to_owned()));
}

fn a_hospital_is_warned_before_its_status_runs_out(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.ben());
    region.post("bayview", "ed-diversion");
    let cleared_in_time = region.post("cedar", "ed-diversion");
    region.wait("1h44m59s");
    region.assert_quiet();
    region.wait("1s");
    region.clear(cleared_in_time);
    assert_eq!(
        region.told(),
        [format!("{ANA} Bayview General: ED Diversion expires at 16:00. Open")]
    );
}

#[test]
fn a_hospital_is_told_once_that_a_review_is_overdue() {
    let region = Wired::start(Backend::Sqlite);
    region.staff(Role::HouseSupervisor, Some("bayview"), "Ana Reyes", ANA);
    region.ben();
    region.post("bayview", "advisory");
    let renewed_in_time = region.post("cedar", "advisory");
    region.wait("7h59m");
    region.assert_quiet();
    region.wait("2m");
    region.act(|tx| statuses::renew(tx, renewed_in_time, Amendment::default()));
    let overdue = "Bayview General: Advisory is overdue for an update. Renew it or clear it.";
    assert_eq!(region.told(), [format!("{ANA} {overdue} Open")]);
    region.wait("1h");
    region.assert_quiet();
}

#[test]
fn a_contact_with_no_account_can_stop_on_a_private_board() {
    let region = Wired::start(Backend::Sqlite);
    region.act(|tx| set_board_access(tx, true));
    region.contact(ContactDetails {
        name: "Fire chief".to_owned(),
        phone: BEN.parse().ok(),
        subscription: following(&[News::Statuses]),
        ..ContactDetails::default()
    });
    let posting = region.post("cedar", "ed-diversion");
    let (link, chief) = (link_in(&region.send_one().fields["Body"]), region.stranger());
    assert_eq!(chief.get(&link).press("Stop these").flash(), "Status messages have stopped.");
    region.clear(posting);
    region.assert_quiet();
}
