//! An incident's patients as a row, with what this person may do about them.

use askama::Template;

use super::{Menu, MenuItem, ShortList};
use crate::{
    rules::facts::Load,
    values::HospitalId,
    web::{
        forms::{Form, Look},
        paths,
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "parts/load.html")]
pub struct LoadRow<'a> {
    v: &'a Visit,
    load: &'a Load,
    /// On its own hospital's page, it does not say where it is going, and it chimes.
    is_at_its_hospital: bool,
}

impl askama::filters::HtmlSafe for LoadRow<'_> {}

/// Patients whose incident has closed, and who have not been marked as arrived.
#[derive(Template)]
#[template(path = "parts/still_en_route.html")]
pub struct StillEnRoute {
    list: ShortList,
    /// Where to find those with no news for long, if there are any.
    never_closed: Option<String>,
}

impl askama::filters::HtmlSafe for StillEnRoute {}

impl Visit {
    pub fn still_en_route(&self, to: Option<&HospitalId>) -> StillEnRoute {
        let facts = self.facts();
        let outlasting = facts.loads.iter().filter(|load| {
            facts.shown_under(load).is_none()
                && to.is_none_or(|hospital| load.hospital == *hospital)
        });
        let rows =
            outlasting.map(|load| LoadRow { v: self, load, is_at_its_hospital: to.is_some() });
        StillEnRoute {
            list: ShortList::new("still-en-route-rows", 5, "").with(rows),
            never_closed: (to.is_none() && facts.has_never_closed)
                .then(|| self.url(paths::NEVER_CLOSED)),
        }
    }
}

impl<'a> LoadRow<'a> {
    pub fn of(v: &'a Visit, load: &'a Load) -> Self {
        Self { v, load, is_at_its_hospital: false }
    }

    pub fn at_its_hospital(v: &'a Visit, load: &'a Load) -> Self {
        Self { v, load, is_at_its_hospital: true }
    }

    fn name(&self) -> String {
        match &self.load.unit {
            Some(unit) if self.load.left_behind => format!("Was with {unit}"),
            Some(unit) => unit.clone(),
            None if self.load.walk_in => "Walk-in".to_owned(),
            None => "Ambulance".to_owned(),
        }
    }

    /// A tap does nothing if the patients have been redirected since it was drawn.
    fn button(&self, path: String, label: &str) -> Form {
        self.v.button(path, label).about(self.load.describe()).showing(&self.load.hospital)
    }

    fn is_theirs(&self) -> bool {
        self.v.is_one_who(|actor| actor.may_act_for(&self.load.hospital))
    }

    fn may_undo(&self) -> bool {
        self.v.runs_the_region() || self.is_theirs() && self.load.walk_in
    }

    /// The one thing that is most often done next.
    fn main_button(&self) -> Option<Form> {
        let (id, look) =
            (self.load.id, if self.is_at_its_hospital { Look::Prompt } else { Look::Quiet });
        match self.load {
            Load { withdrawn_at: Some(_), .. } => {
                self.may_undo().then(|| self.button(paths::restore_patients(id), "Count again"))
            }
            _ if !self.is_theirs() => None,
            Load { arrived_at: None, .. } => {
                Some(self.button(paths::arrive(id), "Arrived").look(look))
            }
            Load { walk_in: true, .. } => Some(self.button(paths::withdraw_patients(id), "Undo")),
            _ => Some(self.button(paths::not_arrived(id), "Not arrived")),
        }
    }

    fn menu(&self) -> Menu {
        let (v, load) = (self.v, self.load);
        let redirect = (v.runs_the_region() && load.is_on_the_way()).then(|| {
            MenuItem::Opens("Redirect".to_owned(), v.url_of_form(paths::redirect(load.id)))
        });
        let undo = (self.may_undo() && !load.walk_in && load.withdrawn_at.is_none())
            .then(|| self.button(paths::withdraw_patients(load.id), "Undo"));
        let tags = (self.is_theirs() && load.withdrawn_at.is_none()).then(|| {
            MenuItem::Opens("Triage tags".to_owned(), v.url_of_form(paths::tags(load.id)))
        });
        Menu::new(format!("load-{}-menu", load.id), load.describe())
            .with(redirect)
            .with(tags)
            .with(undo)
    }
}
