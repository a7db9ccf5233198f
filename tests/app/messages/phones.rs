//! A message reaches the number that was meant, or nobody.

use bayboard::{
    actions::contacts::{self, ContactDetails},
    rules::{
        access::Actor,
        facts::{Delivery, News},
    },
    values::Role,
};

use super::wired::{Wired, following};
use crate::{
    settings::upload,
    support::{Backend, Command, assert_has},
};

const UNTEXTABLE: [(&str, &str); 6] = [
    ("+1 415 555 0100,,123", "has an extension"),
    ("(+47) 2212 3456", "is a landline"),
    ("+44 (0)20 7946 0000", "is a landline"),
    ("555-0100", "needs its area or country code"),
    ("47 2212 3456", "could be read as more than one number"),
    ("(999) 555-1234", "is not a number that exists"),
];

#[test]
fn a_mobile_that_cannot_be_texted_is_refused_on_every_page() {
    let region = Wired::start(Backend::Sqlite);
    let admin = region.person(Role::Admin, None);
    let invite = admin.get("/settings/people").form("invite");
    let invite = invite.set("username", "vic").check("roles", "viewer");
    let own = admin.get("/account").form("details");
    for (number, why) in UNTEXTABLE {
        for form in [&invite, &own] {
            assert_has(form.clone().set("phone", number).submit().error_for("phone"), why);
        }
        let list = format!("Name,Role,Mobile\nVic,viewer,\"{number}\"");
        let preview = upload(&admin, "/settings/people/import", &[], list);
        assert_has(preview.text("#warnings"), &format!("Row 2: Mobile “{number}” {why}"));
    }
    own.set("phone", "+44 (0)7400 123456").submit().flash();
}

#[test]
fn a_mobile_that_cannot_be_texted_is_refused_on_the_command_line() {
    let command = Command::on(Backend::Sqlite);
    command.ok("init --policy standard");
    let (number, why) = UNTEXTABLE[0];
    let refused = command.run(&["users", "add", "vic", "--role", "viewer", "--phone", number]);
    assert_eq!(refused.code, 1);
    assert_has(refused.err, why);
    command.ok("users add vic --role viewer --phone 555-555-0100");
}

#[test]
fn a_contact_may_be_a_desk_unless_only_a_text_would_bring_it_news() {
    let region = Wired::start(Backend::Sqlite);
    let desk = ContactDetails {
        name: "Duty desk".to_owned(),
        phone: "415-555-0100 ext. 12".parse().ok(),
        ..ContactDetails::default()
    };
    region.contact(desk.clone());
    let subscriber = ContactDetails { subscription: following(&[News::Statuses]), ..desk };
    let refused = region.site.app.write(&Actor::cli(), |tx| contacts::save(tx, None, subscriber));
    assert_has(refused.unwrap_err().to_string(), "has an extension");
}

#[test]
fn a_stored_mobile_is_still_shown_and_is_never_texted_as_another_number() {
    for (stored, texted) in [
        ("+1 415 555 0100,,123", Err("has an extension")),
        ("555-0100,,123", Err("needs its area or country code")),
        ("47 2212 3456", Err("could be read as more than one number")),
        ("(+47) 406 12 345", Ok("+4740612345")),
        ("+44 (0)7400 123456", Ok("+447400123456")),
    ] {
        let region = Wired::start(Backend::Sqlite);
        region.ana();
        region.database.execute(&format!("UPDATE users SET phone = '{stored}'")).unwrap();
        region.declare();
        match texted {
            Ok(number) => assert_eq!(region.send_one().fields["To"], number),
            Err(why) => {
                region.assert_quiet();
                let (delivery, detail) = region.state(0);
                assert_eq!(delivery, Delivery::Failed);
                assert_has(detail, &format!("{stored} {why}"));
            }
        }
        let ana = region.nurse("bayview");
        let account = ana.get("/account");
        assert_eq!(account.value_of("phone"), stored);
        account.form("details").set("name", "Ana").submit().flash();
    }
}

#[test]
fn a_hospitals_number_is_a_link_only_if_a_tap_would_reach_the_hospital() {
    let region = Wired::start(Backend::Sqlite);
    for (id, stored) in [("cedar", "+1 415 555 0100,,123"), ("dunes", "555-0100 / 123")] {
        let sql = format!("UPDATE hospitals SET phone = '{stored}' WHERE id = '{id}'");
        region.database.execute(&sql).unwrap();
    }
    region.declare();
    let crew = region.stranger();
    let cedar = crew.get("/hospitals/cedar");
    assert_eq!(cedar.attribute("main .phone", "href"), "tel:+14155550100;ext=123");
    let dunes = crew.get("/hospitals/dunes");
    assert_eq!(dunes.text("main .phone"), "555-0100 / 123");
    assert!(!dunes.has("main a.phone"));
}
