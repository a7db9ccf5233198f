//! An incident's patients as a row, with what this person may do about them.

use askama::Template;

use crate::{
    rules::facts::Load,
    urls::with_query,
    values::HospitalId,
    web::{
        forms::{Form, Look},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "parts/load.html")]
pub struct LoadRow<'a> {
    pub v: &'a Visit,
    pub load: &'a Load,
}

impl askama::filters::HtmlSafe for LoadRow<'_> {}

/// Patients whose incident has closed, and who have not been marked as arrived.
#[derive(Template)]
#[template(path = "parts/still_en_route.html")]
pub struct StillEnRoute<'a> {
    rows: Vec<LoadRow<'a>>,
    /// Where to find those with no news for long, if there are any.
    never_closed: Option<String>,
}

impl askama::filters::HtmlSafe for StillEnRoute<'_> {}

impl Visit {
    /// A tap does nothing if the patients have been redirected since it was drawn.
    pub fn load_button(&self, load: &Load, verb: &str, label: &str) -> Form {
        let button = self.button(format!("/patients/{}/{verb}", load.id), label);
        button.about(load.describe()).showing(&load.hospital)
    }

    pub fn still_en_route(&self, to: Option<&HospitalId>) -> StillEnRoute<'_> {
        let facts = self.facts();
        let outlasting = facts.loads.iter().filter(|load| {
            facts.shown_under(load).is_none()
                && to.is_none_or(|hospital| load.hospital == *hospital)
        });
        StillEnRoute {
            rows: outlasting.map(|load| LoadRow { v: self, load }).collect(),
            never_closed: (to.is_none() && facts.has_never_closed)
                .then(|| self.url("/dispatch/never-closed")),
        }
    }
}

impl LoadRow<'_> {
    fn buttons(&self) -> Vec<Form> {
        let (v, load) = (self.v, self.load);
        let button = |verb, label| v.load_button(load, verb, label);
        let is_theirs = v.is_one_who(|actor| actor.may_act_for(&load.hospital));
        let may_undo = v.runs_the_region() || is_theirs && load.walk_in;
        let arrival = match load.arrived_at {
            _ if load.withdrawn_at.is_some() => {
                return may_undo.then(|| button("restore", "Count again")).into_iter().collect();
            }
            None if v.runs_the_region() => Some(button("arrive", "Arrived")),
            None => Some(button("arrive", "Arrived").look(Look::Prompt)),
            Some(_) => (!load.walk_in).then(|| button("not-arrived", "Not arrived")),
        };
        arrival
            .filter(|_| is_theirs)
            .into_iter()
            .chain(may_undo.then(|| button("withdraw", "Undo")))
            .collect()
    }

    fn redirect(&self) -> Option<String> {
        let path = format!("/patients/{}/redirect", self.load.id);
        (self.v.runs_the_region() && self.load.is_on_the_way())
            .then(|| self.v.url(with_query(&path, [("back", self.v.path())])))
    }
}
