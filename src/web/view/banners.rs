//! The strips across every page: incidents, and statuses of a zone or the region.

use crate::{
    live::Trouble,
    rules::facts::{Incident, Posting, Round},
    values::{IncidentId, text},
    web::{paths, visit::Visit},
};

pub struct Banner {
    pub id: String,
    pub incident: Option<IncidentId>,
    /// `incident`, `drill`, `wide` or `restored`.
    pub kind: &'static str,
    pub title: String,
    pub details: String,
    /// What it means for diversion.
    pub effect: String,
    pub polls: Vec<PollProgress>,
    /// After a restore, for those who can confirm a status.
    pub confirm_at: Option<String>,
}

pub struct PollProgress {
    pub label: String,
    /// `None` if the reader may not see who has answered.
    pub answered: Option<String>,
    pub due: String,
}

impl Visit {
    /// Why nothing can be saved, for somebody who is signed in.
    pub fn not_saving(&self) -> Option<&'static str> {
        self.actor.as_ref()?;
        match self.site.live.trouble()? {
            Trouble::FileGone => Some("The database file was deleted or replaced."),
            Trouble::Unconfirmed => Some("The database is not working."),
            Trouble::NotSaving => Some("The database cannot be written to. Its disk may be full."),
        }
    }

    /// A restore, real incidents, then region and zone statuses, and drills last.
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
        (self.restored_banner().into_iter())
            .chain(incidents(false))
            .chain(wider.map(|posting| self.status_banner(posting)))
            .chain(incidents(true))
            .collect()
    }

    fn restored_banner(&self) -> Option<Banner> {
        let unconfirmed = self.facts().unconfirmed();
        let as_of = unconfirmed.iter().filter_map(|hospital| hospital.unconfirmed_since).min()?;
        Some(Banner {
            id: "banner-restored".to_owned(),
            incident: None,
            kind: "restored",
            title: format!("Statuses date from a backup of {}", self.clock(as_of)),
            details: format!(
                "Still to confirm: {}. Check by radio or phone.",
                text::plural(unconfirmed.len(), "hospital")
            ),
            effect: String::new(),
            confirm_at: self
                .is_one_who(|actor| unconfirmed.iter().any(|each| actor.may_act_for(&each.id)))
                .then(|| self.url(paths::RESTORED)),
            polls: Vec::new(),
        })
    }

    fn incident_banner(&self, incident: &Incident) -> Banner {
        let rounds =
            self.facts().rounds_to_watch().filter(|open| open.round.incident == Some(incident.id));
        let sees_all = |round: &Round| {
            let poll = self.policy().poll(&round.poll);
            poll.is_some_and(|poll| self.facts().audience.sees_all_counts(poll, round.drill))
        };
        let polls = rounds.map(|open| PollProgress {
            label: open.round.label.clone(),
            answered: sees_all(&open.round)
                .then(|| format!("{} of {}", open.answered(), open.expected())),
            due: self.clock(open.round.due_at),
        });
        let details = [
            Some(incident.name.clone()),
            incident.location.clone(),
            incident
                .victims
                .filter(|_| self.actor.is_some())
                .map(|about| format!("about {}", text::plural(about, "patient"))),
            incident
                .description
                .as_deref()
                .filter(|_| self.works_at_a_hospital() || self.path() == paths::OVERVIEW)
                .map(|words| text::excerpt(words.trim_end_matches('.'))),
            Some(format!("since {}", self.clock(incident.opened_at))),
        ];
        Banner {
            id: format!("banner-incident-{}", incident.id),
            incident: Some(incident.id),
            kind: if incident.drill { "drill" } else { "incident" },
            title: text::marked(incident.drill, &incident.level_label),
            details: itertools::join(details.into_iter().flatten(), " · "),
            effect: if incident.drill {
                "This is an exercise. No status is suspended.".to_owned()
            } else {
                self.effect_of(incident.level.as_str())
            },
            polls: polls.collect(),
            confirm_at: None,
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
            incident: None,
            kind: "wide",
            confirm_at: None,
            title: zone.unwrap_or_default() + &posting.label,
            details: super::StatusLine::of(self, posting).details(),
            effect: itertools::join(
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
        itertools::join(caused.map(|suspension| &suspension.because), " ")
    }
}
