//! What is around every page: the navigation and the banners.

use crate::{
    rules::facts::{Incident, Posting},
    values::{Role, Word, text},
    web::{assets, forms::Form, visit::Visit},
};

pub struct Link {
    pub label: &'static str,
    pub url: String,
    pub is_here: bool,
}

pub struct Banner {
    pub id: String,
    /// `incident`, `drill` or `wide`.
    pub kind: &'static str,
    pub title: String,
    pub details: String,
    /// What it means for diversion.
    pub effect: String,
    pub polls: Vec<PollProgress>,
}

pub struct PollProgress {
    pub label: String,
    pub answered: String,
    pub due: String,
}

impl Visit {
    pub fn asset(&self, name: &str) -> String {
        self.url(assets::path(name))
    }

    pub fn is_demo(&self) -> bool {
        self.site.demo
    }

    /// The demo has one account for each role, named after it.
    pub fn demo_roles(&self) -> &'static [Role] {
        Role::ALL
    }

    pub fn works_at_a_hospital(&self) -> bool {
        self.actor.as_ref().is_some_and(|actor| actor.own_hospitals().next().is_some())
    }

    /// The pages about the whole region: for those who run it, and for those who only look.
    pub fn sees_the_region(&self) -> bool {
        self.runs_the_region() || self.is(Role::Viewer) || self.is(Role::Admin)
    }

    pub fn navigation(&self) -> Vec<Link> {
        let links = [
            ("My hospital", "/my-hospital", self.works_at_a_hospital()),
            ("Board", "/", self.may_read_board()),
            ("Where can this patient go?", "/destinations", self.may_read_board()),
            ("Overview", "/overview", self.sees_the_region()),
            ("Dispatch desk", "/dispatch", self.sees_the_region()),
            ("Reports", "/reports", self.sees_the_region()),
            ("Messages", "/messages", self.runs_the_region() || self.is(Role::Admin)),
            ("Settings", "/settings", self.is(Role::Admin)),
            ("Account", "/account", self.actor.is_some() && !self.is_station()),
            ("Sign in", "/sign-in", self.actor.is_none()),
        ];
        let is_here = |path: &str| {
            self.path()
                .strip_prefix(path)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let shown = links.into_iter().filter(|(_, _, shown)| *shown);
        shown
            .map(|(label, path, _)| Link { label, url: self.url(path), is_here: is_here(path) })
            .collect()
    }

    /// A station stays signed in until an administrator revokes it.
    pub fn sign_out_button(&self) -> Option<Form> {
        (self.actor.is_some() && !self.is_station()).then(|| self.button("/sign-out", "Sign out"))
    }

    /// Real incidents, then region and zone statuses, and drills last.
    pub fn banners(&self) -> Vec<Banner> {
        if !self.may_read_board() {
            return Vec::new();
        }
        let facts = self.facts();
        let incidents = |drill| {
            facts
                .incidents
                .iter()
                .filter(move |i| i.drill == drill)
                .map(|i| self.incident_banner(i))
        };
        let wider =
            facts.postings.iter().filter(|posting| posting.hospital.is_none() && posting.stands());
        incidents(false)
            .chain(wider.map(|posting| self.status_banner(posting)))
            .chain(incidents(true))
            .collect()
    }

    fn incident_banner(&self, incident: &Incident) -> Banner {
        let rounds =
            self.facts().rounds_to_watch().filter(|open| open.round.incident == Some(incident.id));
        let polls = rounds.map(|open| PollProgress {
            label: open.round.label.clone(),
            answered: format!("{} of {}", open.answered(), open.asks.len()),
            due: self.clock(open.round.due_at),
        });
        let details = [
            Some(incident.name.clone()),
            incident.location.clone(),
            Some(format!("since {}", self.clock(incident.opened_at))),
        ];
        Banner {
            id: format!("banner-incident-{}", incident.id),
            kind: if incident.drill { "drill" } else { "incident" },
            title: format!(
                "{}{}",
                if incident.drill { "DRILL: " } else { "" },
                incident.level_label
            ),
            details: text::join(details.into_iter().flatten(), " · "),
            effect: if incident.drill {
                "This is an exercise. No status is suspended.".to_owned()
            } else {
                self.effect_of(incident.level.as_str())
            },
            polls: polls.collect(),
        }
    }

    fn status_banner(&self, posting: &Posting) -> Banner {
        let zone = posting
            .zone
            .as_ref()
            .map(|_| format!("{}: ", self.facts().place_name(&posting.place())));
        let meaning =
            self.policy().status(&posting.status).and_then(|status| status.meaning.clone());
        Banner {
            id: format!("banner-status-{}", posting.id),
            kind: "wide",
            title: zone.unwrap_or_default() + &posting.label,
            details: super::StatusLine::of(self, posting).details,
            effect: text::join(
                meaning.into_iter().chain([self.effect_of(posting.status.as_str())]),
                " ",
            ),
            polls: Vec::new(),
        }
    }

    fn effect_of(&self, cause: &str) -> String {
        let caused = self
            .policy()
            .suspensions
            .iter()
            .filter(|lift| lift.during.iter().flatten().any(|id| id == cause));
        text::join(caused.map(|suspension| &suspension.because), " ")
    }
}
