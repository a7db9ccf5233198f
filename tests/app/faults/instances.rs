//! Two servers on one PostgreSQL database.

use bayboard::{
    actions::{
        accounts::{self, Details},
        incidents::{self, NewIncident},
        statuses::{self, NewPosting},
    },
    clock::Clock,
    rules::facts::{Entry, Place, Round},
    values::Span,
};

use super::rig::{Installation, REPORTS, answer, eventually};
use crate::{
    channels::mocks::twilio::{ACCOUNT_SID, AUTH_TOKEN, FROM, MockTwilio},
    support::{Backend, Person},
};

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn a_change_on_either_instance_reaches_the_streams_of_the_other() {
    let region = Installation::on(Backend::Postgres);
    let (one, other) = (region.serve(), region.serve());
    for (writer, reader) in [(&one, &other), (&other, &one)] {
        let events = reader.api.events("").unwrap();
        writer.api.write(REPORTS, answer(4));
        let version = writer.metric("version");
        // Pings count too, so a change that never comes ends the wait.
        assert!(events.take(8).any(|(name, beat)| name == "change" && beat["version"] == version));
    }
}

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn a_sign_in_and_its_forms_work_on_both_instances_until_it_ends_on_either() {
    let region = Installation::on(Backend::Postgres);
    let (one, other) = (region.serve(), region.serve());
    let here = one.signed_in("nurse");
    let there = Person { cookies: here.cookies.clone(), ..other.stranger() };
    one.declare();

    let form = here.get("/my-hospital").form_with("Send bed counts").triage(["3", "5", "8"]);
    assert_eq!(there.post(&form.action, &form.fields).flash(), form.submit().flash());
    assert_eq!(one.api.get(REPORTS).json["reports"].as_array().unwrap().len(), 1);

    there.get("/account").press("Sign out");
    assert!(here.get("/my-hospital").path.starts_with("/sign-in"));
}

/// Five minutes after a posting and an incident, one expiry, one reminder and the daily poll have fallen due.
fn brisk_policy() -> String {
    let daily_at = (Clock::system().now() - Span::minutes(1)).utc().time().to_string();
    format!(
        r#"
        format = 1
        name = "Brisk County"
        time_zone = "UTC"
        warn_before = "1m"

        [[status]]
        id = "ed-diversion"
        label = "ED Diversion"
        meaning = "Full."
        severity = "divert"
        expires_after = "3m"

        [[poll]]
        id = "mci"
        remind_after = ["2m"]

        [[poll]]
        id = "havbed"
        daily_at = "{}"
        "#,
        &daily_at[..5]
    )
}

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn an_expiry_a_reminder_and_a_daily_poll_each_happen_once() {
    let (region, twilio) = (Installation::on(Backend::Postgres), MockTwilio::start());
    let instances = [(); 2].map(|()| {
        region.serve_with(|server| {
            server
                .args(["--twilio-base-url", &twilio.url(), "--twilio-from", FROM])
                .args(["--twilio-account-sid", ACCOUNT_SID])
                .env("BAYBOARD_TWILIO_AUTH_TOKEN", AUTH_TOKEN);
        })
    });
    region.command.file("brisk.toml", brisk_policy());
    region.command.ok("policy apply brisk.toml");

    region.act_earlier(Span::minutes(5), |tx| {
        let nurse = accounts::named(tx, "nurse")?;
        let details = Details { phone: "+14155550111".parse().ok(), ..Details::default() };
        accounts::set_details(tx, nurse.id, details)?;
        let cedar = Place::Hospital("cedar".parse().unwrap());
        let diversion = NewPosting::of("ed-diversion".parse().unwrap(), &cedar);
        statuses::post(tx, NewPosting { reported_by: Some("ED".into()), ..diversion })?;
        let (name, level) = ("Ferry", "mci".parse().unwrap());
        incidents::declare(tx, NewIncident::of(name, level))
    });
    for instance in &instances {
        eventually("it expired", || instance.api.hospital("cedar")["statuses"][0].is_null());
        // Every write settles first, so by now each instance has had its chance to repeat the other.
        instance.api.write("/hospitals/dunes/reports", answer(1));
    }
    eventually("all was sent", || instances[0].metric("queued_messages") == 0);

    let store = region.store();
    let journal: Vec<_> = store
        .read(|db| db.all::<Entry>())
        .unwrap()
        .into_iter()
        .map(|entry| entry.summary)
        .collect();
    for event in ["expired", "reminder due"] {
        assert_eq!(journal.iter().filter(|line| line.contains(event)).count(), 1, "{journal:#?}");
    }
    let rounds = store.read(|db| db.all::<Round>()).unwrap();
    assert_eq!(rounds.iter().filter(|round| !round.poll.is_mci()).count(), 1);
    let texts: Vec<_> =
        twilio.received().iter().filter_map(|sent| sent.fields.get("Body").cloned()).collect();
    for words in ["Reminder:", "HavBed"] {
        assert_eq!(texts.iter().filter(|text| text.contains(words)).count(), 1, "{texts:#?}");
    }
}
