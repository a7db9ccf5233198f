//! The first step on an empty database: a preset, a name and a time zone.

use actix_web::web;

use super::{admin::AdminForm, section::Section};
use crate::{
    actions::{
        ActionError, ActionResult, AtField, Tx, both,
        region::{self, Written},
        sign_in,
    },
    policy::{self, Policy, presets},
    rules::facts::SignInRules,
    urls::with_query,
    values::{Role, TimeZone},
    web::{
        forms::{Choice, CodeForm, Done, Field, Form, FormData, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

const US_ZONES: [(&str, &str); 7] = [
    ("America/New_York", "US Eastern"),
    ("America/Chicago", "US Central"),
    ("America/Denver", "US Mountain"),
    ("America/Phoenix", "US Arizona"),
    ("America/Los_Angeles", "US Pacific"),
    ("America/Anchorage", "US Alaska"),
    ("Pacific/Honolulu", "US Hawaii"),
];

form_fields! {
    struct SetUpForm { name, time_zone, preset, second_factor }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::SET_UP, web::post().to(found));
}

pub fn first_step(visit: &Visit) -> Page {
    Section::new(visit, "Set up your region")
        .intro("Three steps: the region, its hospitals and its people. You can change all of it later.")
        .form(form(visit))
        .show()
}

pub fn preset_field() -> Field {
    let choice = |name: String| {
        let policy = Policy::parse(&name, &presets::source(&name)?).ok()?;
        let label = if name == presets::STANDARD {
            "Standard, for a region with no written procedure"
        } else {
            &policy.name
        };
        let statuses = policy.statuses.iter().map(|status| &status.label);
        let rules = statuses.chain(policy.levels.iter().map(|level| &level.label));
        Some(Choice::new(&name, label).hint(Some(itertools::join(rules, ", "))))
    };
    Field::radios(
        SetUpForm::preset,
        "Rules to start from",
        presets::names().into_iter().filter_map(choice),
    )
    .hint("Your medical director must review them before the region relies on the board.")
}

/// The text of the preset that was chosen.
pub fn chosen_preset(typed: &FormData) -> ActionResult<String> {
    presets::source(SetUpForm::of(typed).preset.text())
        .ok_or("must be chosen")
        .at(SetUpForm::preset)
}

/// A preset's text under the region's own name and time zone.
pub fn renamed(preset: &str, name: &str, zone: TimeZone) -> ActionResult<String> {
    policy::renamed(preset, name, zone).ok_or("cannot be read").at(SetUpForm::preset)
}

fn form(visit: &Visit) -> Form {
    let others = TimeZone::names().into_iter().filter(|zone| {
        let is_place = zone.contains('/') && !zone.starts_with("Etc/") && !zone.starts_with("US/");
        is_place && US_ZONES.iter().all(|(listed, _)| listed != zone)
    });
    let zones = US_ZONES.iter().map(|(zone, label)| Choice::new(zone, label));
    let zones = zones.chain(others.map(|zone| Choice::new(&zone, zone.replace('_', " "))));
    visit
        .form("region", paths::SET_UP, "Save and add hospitals")
        .titled("Step 1 of 3: the region")
        .fields([
            Field::text(SetUpForm::name, "Region name")
                .hint("It heads every page and message, like Harbor County EMS."),
            Field::select(SetUpForm::time_zone, "Time zone", zones),
            preset_field(),
            Field::checkbox(
                SetUpForm::second_factor,
                "Administrators and coordinators must use an authenticator app",
            )
            .hint("Hospital IT will expect it. You set yours up next, so have your phone to hand."),
        ])
}

async fn found(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let sent = SetUpForm::of(typed);
        let zone = sent.time_zone.if_valid().ok_or("must be chosen").at(SetUpForm::time_zone);
        let ((name, zone), preset) =
            both(both(sent.name.required_line(), zone), chosen_preset(typed))?;
        let written = Written::parse("The preset", renamed(&preset, &name, zone)?)
            .map_err(|problems| ActionError::Refused(problems.to_string()))?;
        region::found(tx, &written)?;
        let done = Done::saying(format!("{name} is created."));
        if !sent.second_factor.is_checked() {
            return Ok(done.then(paths::HOSPITAL_LIST));
        }
        let second_factor = [Role::Admin, Role::Coordinator].into();
        sign_in::rules::set(tx, SignInRules { second_factor, ..SignInRules::default() })?;
        Ok(done.then(with_query(paths::AUTHENTICATOR, [(CodeForm::next, paths::HOSPITAL_LIST)])))
    };
    submission.act(|visit, _| form(visit), action).await
}
