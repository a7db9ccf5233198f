//! The statuses that somebody may set, as items of a menu.

use super::{post::StatusForm, right_to_post};
use crate::{
    policy::Status,
    rules::facts::{Hospital, Place},
    urls::with_query,
    web::{
        paths,
        view::{Menu, MenuItem},
        visit::Visit,
    },
};

pub fn offers(visit: &Visit, place: &Place) -> Vec<MenuItem> {
    let facts = visit.facts();
    let hospital = place.hospital().and_then(|id| facts.hospital(id));
    let is_active = |status: &Status| facts.standing(&status.id, place).is_some();
    let settable = facts.policy.statuses.iter().filter(|status| {
        status.scope == place.scope()
            && hospital.is_none_or(|hospital| hospital.matches(status.tag.as_ref()))
            && right_to_post(visit, status, place).is_some()
            && (!is_active(status) || status.can_be_planned() && !status.is_closure())
    });
    let offer = |status: &Status| {
        let zone =
            place.zone().map(|_| format!(" ({})", facts.place_name(place))).unwrap_or_default();
        let query = [
            (StatusForm::status, status.id.to_string()),
            (StatusForm::hospital, itertools::join(place.hospital(), "")),
            (StatusForm::zone, itertools::join(place.zone(), "")),
        ];
        let verb = if is_active(status) { "Plan another" } else { "Set" };
        let url = visit.url_of_form(with_query(paths::NEW_STATUS, query));
        MenuItem::Opens(format!("{verb} {}{zone}", status.label), url)
    };
    settable.map(offer).collect()
}

/// What the region can do about a hospital. `first` is what is particular to the page.
pub fn hospital_menu(
    visit: &Visit,
    hospital: &Hospital,
    first: impl IntoIterator<Item = MenuItem>,
) -> Menu {
    let call = hospital.phone.as_ref().and_then(|phone| {
        Some(MenuItem::Link(format!("Call {phone}"), format!("tel:{}", phone.dial()?)))
    });
    let update = || {
        MenuItem::Link(
            "Update this hospital".to_owned(),
            visit.url(paths::my_hospital(&hospital.id)),
        )
    };
    Menu::new(format!("menu-{}", hospital.id), hospital.label())
        .with(first)
        .with(offers(visit, &Place::Hospital(hospital.id.clone())))
        .with(visit.runs_the_region().then(update))
        .with(call)
}
