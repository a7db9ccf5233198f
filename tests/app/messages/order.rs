//! Who gets a text first, when they leave one a second.

use bayboard::{
    actions::{contacts::ContactDetails, hospitals, incidents},
    outbox::{Limit, channels::sms},
    policy::{presets, renamed},
    rules::facts::{Hospital, News},
    values::Role,
};
use serde_json::json;

use super::wired::{ANA, BEN, CORA, Wired, following};
use crate::{
    channels::mocks::twilio::error,
    on_both_databases,
    support::{Backend, assert_has, assert_lacks},
};

on_both_databases!(texts_are_handed_over_no_faster_than_they_leave);

fn number(last: usize) -> String {
    format!("+14155550{last}")
}

fn paced(backend: Backend) -> Wired {
    Wired::start_with(backend, "standard", |options| {
        options.services.limits.text = Limit::per_second(1.0)
    })
}

fn subscriber(region: &Wired, phone: &str) {
    let (name, phone, subscription) =
        ("Pager".to_owned(), phone.parse().ok(), following(&[News::Statuses]));
    region.contact(ContactDetails { name, phone, subscription, ..ContactDetails::default() });
}

#[test]
fn every_hospital_gets_its_first_before_any_gets_a_second_and_an_mci_goes_before_all() {
    let region = Wired::start(Backend::Sqlite);
    for (hospital, first) in [("dunes", 130), ("cedar", 120), ("bayview", 110)] {
        for n in first..first + 2 {
            region.another(Role::ChargeNurse, &[hospital], &format!("nurse{n}"), &number(n));
        }
    }
    region.cora();
    subscriber(&region, &number(140));
    region.post("cedar", "advisory");
    region
        .api(Role::Coordinator, None)
        .write("/rounds", json!({ "poll": "havbed", "hospitals": ["dunes"] }));
    region.declare();
    let mci = [110, 120, 130, 113, 111, 121, 131].map(number);
    assert_eq!(mci[3], CORA);
    assert_eq!(region.texted(), [&mci[..], &[130, 131, 140].map(number)].concat());
}

#[test]
fn the_hospital_that_the_plan_sends_the_sickest_to_is_first() {
    let region = Wired::start(Backend::Sqlite);
    let _ = (region.ana(), region.ben());
    for (id, tag) in [("bayview", None), ("cedar", "trauma".parse().ok())] {
        let retag = |hospital: &mut Hospital| {
            hospital.tags = tag.into_iter().collect();
            Ok(())
        };
        region.act(|tx| hospitals::edit(tx, &id.parse().unwrap(), retag));
    }
    region.declare();
    assert_eq!(region.texted(), [BEN, ANA]);
}

#[test]
fn a_hospital_whose_first_text_is_refused_keeps_its_place() {
    let region = Wired::start(Backend::Sqlite);
    let _ = (region.ana(), region.ben());
    region.another(Role::ChargeNurse, &["bayview"], "second", &number(119));
    region.twilio.reply_next(error(400, 21211, ""));
    region.declare();
    assert_eq!(region.texted(), [&number(119), BEN]);
}

fn texts_are_handed_over_no_faster_than_they_leave(backend: Backend) {
    let region = paced(backend);
    let _ = (region.ana(), region.ben());
    (140..143).for_each(|n| subscriber(&region, &number(n)));
    let name = "Long ".repeat(35);
    region.act(|tx| {
        hospitals::edit(tx, &"dunes".parse().unwrap(), |hospital| {
            hospital.name = name;
            Ok(())
        })
    });
    region.post("dunes", "advisory");
    assert_eq!(sms::segments(&region.send_one().fields["Body"]), 2);

    region.declare();
    let each_second = [(); 5].map(|()| {
        region.wait("1s");
        region.texted().concat()
    });
    assert_eq!(each_second, ["", ANA, BEN, &number(141), ""]);
}

#[test]
fn a_first_text_that_is_still_waiting_gives_way_to_its_reminder() {
    let region = Wired::start(Backend::Sqlite);
    region.ana();
    region.declare();
    region.wait("2m");
    assert_has(&region.send_one().fields["Body"], "Reminder");
}

#[test]
fn a_polls_text_is_one_segment_whatever_the_names_and_never_ends_in_half_a_number() {
    let name = "🚑 Saint-Barthélemy County Emergency Medical Services Agency";
    let policy =
        renamed(&presets::source("standard").unwrap(), name, "UTC".parse().unwrap()).unwrap();
    for path_length in (0..28).step_by(3) {
        let region = Wired::start_with(Backend::Sqlite, &policy, |options| {
            options.urls =
                format!("https://board.example.org/{}", "x".repeat(path_length)).parse().unwrap();
        });
        region.ana();
        region.act(|tx| {
            let new = json!({ "name": "Pier 火", "level": "level-1", "victims": 140, "description": "Burns. ".repeat(200) });
            incidents::declare(tx, serde_json::from_value(new).unwrap())
        });
        let text = &region.send_one().fields["Body"];
        assert!(text.starts_with("Saint-Barthélemy County: ED bed poll due 22:15"), "{text}");
        assert_eq!(sms::segments(text), 1, "{text}");
        [", 1...", " 14..."].iter().for_each(|half| assert_lacks(text, half));
    }
}

#[test]
fn the_estimate_and_the_description_reach_the_nurse_and_nobody_outside() {
    let region = Wired::start_with(Backend::Sqlite, "standard", |options| {
        options.urls = "http://ems:80".parse().unwrap();
    });
    region.ana();
    let coordinator = region.coordinator();
    let form =
        coordinator.get("/overview").form("declare").set("name", "Bus").set("level", "level-1");
    form.set("victims", "40").set("description", "Burns").submit().flash();
    assert_has(&region.send_one().fields["Body"], "Level 1 MCI, 40 patients: Bus. Burns Answer");
    assert_has(&region.log()[0].wording, "Level 1 MCI, about 40 patients: Bus. Burns");
    assert_has(
        region.nurse("cedar").get("/my-hospital").text(".banner"),
        "about 40 patients · Burns",
    );

    let longer = "Burns and smoke. ".repeat(9) + "Cyanide suspected.";
    coordinator.get("/overview").form("level-1").set("description", &longer).submit().flash();
    assert_has(region.nurse("cedar").get("/my-hospital").text("#about-1"), "Cyanide suspected.");
    for path in ["/", "/wall", "/banner", "/api/v1/board", "/api/v1/have.xml"] {
        assert_lacks(region.stranger().get(path).body, "Burns");
    }
}
