use askama::Template;

use super::{Change, as_seen, may_clear, right_to_post};
use crate::{
    policy::Status,
    rules::facts::{Ending, Hospital, Place, Posting},
    urls::with_query,
    values::{PostingId, Span},
    web::{
        forms::{Form, Look},
        view::StatusLine,
        visit::Visit,
    },
};

/// How long a cleared status stays on the page, for if that was a mistake.
const JUST_CLEARED: Span = Span::minutes(5);

/// Some postings with what this person may do to each, and the statuses that they may post.
#[derive(Template)]
#[template(path = "parts/postings.html")]
pub struct Panel {
    pub rows: Vec<PostingRow>,
    offers: Vec<(String, String)>,
    /// Buttons that bring back what was just cleared.
    cleared: Vec<Form>,
}

impl askama::filters::HtmlSafe for Panel {}

pub struct PostingRow {
    id: PostingId,
    place: Option<String>,
    line: StatusLine,
    running_out: Option<String>,
    buttons: Vec<Form>,
    /// Changes that need a form of their own: the label, and the address.
    links: Vec<(&'static str, String)>,
    withdraw: Option<Form>,
}

impl Panel {
    pub fn of_hospital(visit: &Visit, hospital: &Hospital) -> Self {
        let rows = visit
            .facts()
            .postings_of(&hospital.id)
            .map(|posting| PostingRow::of(visit, posting))
            .collect();
        let wider = hospital
            .zone
            .clone()
            .map(Place::Zone)
            .into_iter()
            .chain([Place::Region])
            .filter(|_| !visit.runs_the_region());
        let mut panel = Self {
            rows,
            offers: offers(visit, &Place::Hospital(hospital.id.clone())),
            cleared: Vec::new(),
        };
        for place in wider {
            panel.offers.extend(offers(visit, &place));
            let theirs =
                visit.facts().standing_at(&place).filter(|posting| may_clear(visit, posting));
            panel.rows.extend(theirs.map(|posting| PostingRow::of(visit, posting)));
        }
        panel.with_just_cleared(visit, |posting| {
            posting.hospital.as_ref().is_none_or(|id| *id == hospital.id)
        })
    }

    pub fn with_just_cleared(self, visit: &Visit, wanted: impl Fn(&Posting) -> bool) -> Self {
        let facts = visit.facts();
        let just_cleared = facts.recent_postings.iter().filter(|posting| {
            posting.ending == Some(Ending::Cleared)
                && posting.withdrawn_at.is_none()
                && posting.ended_at.is_some_and(|at| visit.now - at < JUST_CLEARED)
                && facts.standing(&posting.status, &posting.place()).is_none()
        });
        let button = |posting: &Posting| {
            let place = visit
                .runs_the_region()
                .then(|| format!(" at {}", facts.place_name(&posting.place())));
            let words = format!("Bring back {}{}", posting.label, place.unwrap_or_default());
            visit.button(format!("/postings/{}/restore", posting.id), words)
        };
        let theirs = just_cleared.filter(|posting| wanted(posting) && may_clear(visit, posting));
        Self { cleared: theirs.map(button).collect(), ..self }
    }

    /// Each named by its place.
    pub fn of_region(visit: &Visit, wanted: impl Fn(&Posting) -> bool) -> Self {
        let facts = visit.facts();
        let row = |posting: &Posting| PostingRow {
            place: Some(facts.place_name(&posting.place())),
            ..PostingRow::of(visit, posting)
        };
        Self {
            rows: facts.postings.iter().filter(|posting| wanted(posting)).map(row).collect(),
            offers: Vec::new(),
            cleared: Vec::new(),
        }
    }

    pub fn offering_wider_statuses(self, visit: &Visit) -> Self {
        let zones = visit.facts().zones().into_iter().cloned().map(Place::Zone);
        Self {
            offers: [Place::Region]
                .into_iter()
                .chain(zones)
                .flat_map(|place| offers(visit, &place))
                .collect(),
            ..self
        }
    }
}

fn offers(visit: &Visit, place: &Place) -> Vec<(String, String)> {
    let facts = visit.facts();
    let hospital = place.hospital().and_then(|id| facts.hospital(id));
    let postable = facts.policy.statuses.iter().filter(|status| {
        status.scope == place.scope()
            && hospital.is_none_or(|hospital| hospital.matches(status.tag.as_ref()))
            && right_to_post(visit, status, place).is_some()
            && (facts.standing(&status.id, place).is_none()
                || status.can_be_planned() && !status.is_closure())
    });
    let offer = |status: &Status| {
        let zone =
            place.zone().map(|_| format!(" ({})", facts.place_name(place))).unwrap_or_default();
        let query = [
            ("status", status.id.to_string()),
            ("hospital", itertools::join(place.hospital(), "")),
            ("zone", itertools::join(place.zone(), "")),
            ("back", visit.path_and_query()),
        ];
        let verb =
            if facts.standing(&status.id, place).is_some() { "Plan another" } else { "Post" };
        (format!("{verb} {}{zone}", status.label), visit.url(with_query("/postings/new", query)))
    };
    postable.map(offer).collect()
}

impl PostingRow {
    fn of(visit: &Visit, posting: &Posting) -> Self {
        let path = |change: Change| format!("/postings/{}/{change}", posting.id);
        let button = |change, label| {
            visit.button(path(change), label).about(&posting.label).showing(&as_seen(posting))
        };
        let link = |label, change| {
            (label, visit.url(with_query(&path(change), [("back", visit.path_and_query())])))
        };
        let status = visit
            .policy()
            .status(&posting.status)
            .filter(|status| status.is_renewable() && posting.stands());
        let right = status.and_then(|status| right_to_post(visit, status, &posting.place()));
        let needs_a_time = status.is_some_and(|status| status.needs_expected_end)
            && posting.expected_end.is_none_or(|end| end <= visit.now);
        let (mut buttons, mut links) = (Vec::new(), Vec::new());
        if right.is_some() && !needs_a_time && posting.until.or(posting.overdue_at()).is_some() {
            let look = if posting.is_running_out() || posting.overdue {
                Look::Prompt
            } else {
                Look::Quiet
            };
            buttons.push(button(Change::Renew, "Renew").look(look));
        }
        links.extend(right.map(|_| link("Update", Change::Renew)));
        // Reopening an emergency department is confirmed, and a clearing that was phoned in has a source to record.
        match may_clear(visit, posting) {
            true if posting.is_closure() && posting.begun => {
                links.push(link("Reopen", Change::Clear))
            }
            true if visit.runs_the_region() => links.push(link("Clear", Change::Clear)),
            true => buttons.push(button(Change::Clear, "Clear")),
            false => {}
        }
        Self {
            id: posting.id,
            place: None,
            line: StatusLine::of(visit, posting),
            running_out: posting
                .until
                .filter(|_| posting.is_running_out())
                .map(|until| visit.clock(until)),
            buttons,
            links,
            withdraw: withdraw_button(visit, posting),
        }
    }
}

pub fn withdraw_button(visit: &Visit, posting: &Posting) -> Option<Form> {
    let button = || {
        visit.button(
            format!("/postings/{}/withdraw", posting.id),
            format!("Withdraw {}", posting.label),
        )
    };
    (posting.withdrawn_at.is_none() && may_clear(visit, posting))
        .then(|| button().showing(&as_seen(posting)))
}
