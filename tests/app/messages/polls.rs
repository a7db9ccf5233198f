//! Polls chase by themselves.

use bayboard::{
    actions::{
        accounts,
        contacts::ContactDetails,
        incidents::{self, LevelChange},
    },
    outbox::channels::sms,
    rules::facts::{Delivery, News},
    values::Role,
};

use super::wired::{ANA, BEN, CORA, Wired, following, link_in};
use crate::{
    on_both_databases,
    support::{Backend, assert_has, assert_lacks},
};

const BAYVIEW: &str =
    "ED bed poll due 14:15, Bayview General. Level 1 MCI: Pier fire. Reply #Imm #Del #Minor or";
const CEDAR: &str =
    "ED bed poll due 14:15, Cedar Hill. Level 1 MCI: Pier fire. Reply #Imm #Del #Minor or";
const REMINDER: &str = "Reminder: ED bed poll due 14:15, Bayview General. Level 1 MCI: Pier... Reply #Imm #Del #Minor or";

on_both_databases!(
    silent_hospitals_are_chased_until_the_deadline,
    what_is_no_longer_true_is_dropped,
    there_is_no_flood_after_downtime,
    a_change_of_level_replaces_an_unsent_declaration,
    hospitals_are_told_before_subscribers,
);

fn silent_hospitals_are_chased_until_the_deadline(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.ben(), region.cora());
    region.staff(Role::HouseSupervisor, Some("bayview"), "May not answer", "+14155550114");

    region.declare();
    assert_eq!(
        region.told(),
        [
            format!("{ANA} {BAYVIEW}"),
            format!("{BEN} {CEDAR}"),
            format!("{CORA} Level 1 MCI declared: Pier fire. Open"),
        ]
    );
    region.wait("119s");
    region.assert_quiet();
    region.wait("1s");
    assert_eq!(region.told(), [format!("{ANA} {REMINDER}"), format!("{BEN} Reminder: {CEDAR}")]);

    region.answer("cedar");
    for wait in ["3m", "5m"] {
        region.wait(wait);
        let text = format!("{ANA} {REMINDER}");
        assert_eq!(region.told(), [&text, "+14155550101 call", "+14155550103 call"]);
    }

    region.wait("5m");
    region.assert_quiet();
    region.wait("1s");
    let missing = "ED bed poll: no answer by the deadline from Bayview General and Dunes Community";
    assert_eq!(region.told(), [format!("{CORA} {missing}. Open")]);
    region.wait("1h");
    region.assert_quiet();
}

fn what_is_no_longer_true_is_dropped(backend: Backend) {
    let region = Wired::start(backend);
    let (_, ben) = (region.ana(), region.ben());
    region.staff(Role::ChargeNurse, Some("dunes"), "Dee", "+14155550114");
    let incident = region.declare().incident.id;

    region.answer("bayview");
    region.act(|tx| accounts::set_disabled(tx, ben, true));
    region.staff(Role::ChargeNurse, Some("dunes"), "Dee", "+14155550115");
    region.assert_quiet();
    region.wait("2m");
    region.act(|tx| incidents::close(tx, incident));
    region.assert_quiet();

    let reasons = [
        "No answer is owed",
        "The recipient has been disabled",
        "The recipient has changed this address",
        "The poll has closed",
    ];
    assert_eq!(region.log().len(), reasons.len());
    for (index, reason) in reasons.into_iter().enumerate() {
        assert_eq!(region.state(index), (Delivery::Dropped, reason.to_owned()));
    }
}

fn there_is_no_flood_after_downtime(backend: Backend) {
    let region = Wired::start(backend);
    let _ = (region.ana(), region.cora());
    region.declare();
    region.answer("cedar");
    region.answer("dunes");
    region.send();

    region.wait("11m");
    assert_eq!(region.told(), [&format!("{ANA} {REMINDER}"), "+14155550101 call"]);
    region.wait("3h");
    region.assert_quiet();
}

fn a_change_of_level_replaces_an_unsent_declaration(backend: Backend) {
    let region = Wired::start(backend);
    region.cora();
    let incident = region.declare().incident.id;
    let change = LevelChange::to("level-2".parse().unwrap());
    region.act(|tx| incidents::change_level(tx, incident, change));
    assert_eq!(region.told(), [format!("{CORA} Pier fire raised to Level 2 MCI. Open")]);
}

fn hospitals_are_told_before_subscribers(backend: Backend) {
    let region = Wired::start(backend);
    region.ana();
    region.contact(ContactDetails {
        name: "Fire chief".to_owned(),
        phone: BEN.parse().ok(),
        subscription: following(&[News::Incidents]),
        ..ContactDetails::default()
    });
    region.declare();
    assert_eq!(
        region.told(),
        [format!("{ANA} {BAYVIEW}"), format!("{BEN} Level 1 MCI declared: Pier fire. Stop")]
    );
}

#[test]
fn pressing_one_acknowledges_and_no_other_key_does() {
    let region = Wired::start(Backend::Sqlite);
    region.declare_named("</Say><Dial>A&E\r\nfire", false);
    region.answer("cedar");
    region.answer("dunes");
    region.wait("5m");
    let script = region.send_one().fields["Twiml"].clone();
    assert_has(&script, "Level 1 MCI: &lt;/Say&gt;&lt;Dial&gt;A&amp;E fire. Press 1");
    assert_eq!(script.matches("Press 1").count(), 1);

    let keypress = script.split("action=\"").nth(1).unwrap().split('"').next().unwrap();
    let coordinator = region.coordinator();
    let chase_list = || coordinator.get("/overview").text(".answer");
    assert_has(region.call_back(keypress, &[("Digits", "2")]).1, "That was not 1");
    assert_eq!(region.post_as_twilio(keypress, "Digits=1", "").0, 403);
    assert_has(chase_list(), "not acknowledged");

    assert_has(region.call_back(keypress, &[("Digits", "1")]).1, "Acknowledged.");
    assert_has(chase_list(), "acknowledged 14:05 by Phone (415) 555-0101");
}

#[test]
fn a_long_drill_text_fits_one_segment_with_its_link_and_both_marks() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    let partner = region.receiver("County dispatch");
    region.declare_named(&"“Ferry” — collision ".repeat(9), true);

    let text = region.send_one().fields["Body"].clone();
    assert!(text.starts_with("DRILL My region: ED bed poll due 14:15, Bayview General."), "{text}");
    assert!(text.ends_with(" DRILL"), "{text}");
    assert_eq!(sms::segments(&text), 1);
    assert_eq!(partner.requests(), 0);

    let ana = region.stranger();
    let saved = ana.get(&link_in(&text)).form_with("Send DRILL").triage(["71", "", ""]).submit();
    assert_has(saved.flash(), "DRILL: Saved");
    assert_lacks(region.public_api().hospital("bayview").to_string(), "71");
}
