//! An active or planned status as a row, with what this person may do to it.

use askama::Template;

use super::{amend::needs_a_new_end, as_seen, may_clear, right_to_post};
use crate::{
    rules::facts::{Ending, Hospital, Posting},
    values::{PostingId, Span},
    web::{
        forms::{Form, Look},
        paths::{self, StatusChange},
        view::{Menu, MenuItem, StatusLine},
        visit::Visit,
    },
};

/// How long a cleared status stays on the page, for if that was a mistake.
const JUST_CLEARED: Span = Span::minutes(5);

#[derive(Template)]
#[template(path = "parts/posting.html")]
pub struct PostingRow<'a> {
    id: PostingId,
    place: Option<String>,
    /// Whom to call about it.
    hospital: Option<&'a Hospital>,
    line: StatusLine,
    expiring_at: Option<String>,
    /// What is most likely to be done next. The rest is in the menu.
    in_view: Vec<MenuItem>,
    menu: Menu,
}

impl askama::filters::HtmlSafe for PostingRow<'_> {}

fn may_renew(visit: &Visit, posting: &Posting) -> bool {
    let status = visit.policy().status(&posting.status).filter(|status| status.is_renewable());
    posting.stands()
        && status.is_some_and(|status| right_to_post(visit, status, &posting.place()).is_some())
}

fn ending_verb(posting: &Posting) -> &'static str {
    match () {
        () if posting.is_planned() => "Cancel",
        () if posting.is_closure() => "Reopen",
        () => "Clear",
    }
}

fn opens(visit: &Visit, posting: &Posting, change: StatusChange, words: impl ToString) -> MenuItem {
    MenuItem::Opens(words.to_string(), visit.url_of_form(paths::change_status(posting.id, change)))
}

/// For a hospital's menu, where each item has to name its status.
pub fn changes(visit: &Visit, hospital: &Hospital) -> Vec<MenuItem> {
    let items = visit.facts().postings_of(&hospital.id).flat_map(|posting| {
        let item = |change, verb| match verb {
            "Reopen" => opens(visit, posting, change, verb),
            _ => opens(visit, posting, change, format!("{verb} {}", posting.label)),
        };
        [
            may_renew(visit, posting).then(|| item(StatusChange::Renew, "Update")),
            may_clear(visit, posting).then(|| item(StatusChange::Clear, ending_verb(posting))),
        ]
    });
    items.flatten().collect()
}

impl<'a> PostingRow<'a> {
    pub fn of(visit: &Visit, posting: &Posting) -> Self {
        let button = |change, label| {
            let button = visit.button(paths::change_status(posting.id, change), label);
            button.about(&posting.label).showing(&as_seen(posting))
        };
        let (mut in_view, mut rarer) = (Vec::new(), Vec::new());
        let is_pressing = posting.is_running_out() || posting.overdue;
        if may_renew(visit, posting) {
            let update = opens(visit, posting, StatusChange::Renew, "Update");
            let has_a_timer = posting.until.or(posting.overdue_at()).is_some();
            let renew = button(StatusChange::Renew, "Renew");
            match (has_a_timer && !needs_a_new_end(visit, posting), is_pressing) {
                (true, true) => {
                    in_view.push(renew.look(Look::Prompt).into());
                    rarer.push(update);
                }
                (true, false) => rarer.extend([renew.into(), update]),
                (false, true) => in_view.push(update),
                (false, false) => rarer.push(update),
            }
        }
        if may_clear(visit, posting) {
            // Reopening an emergency department is confirmed, and a clearing that was phoned in has a source to record.
            let end = match posting.is_closure() && posting.begun || visit.runs_the_region() {
                true => opens(visit, posting, StatusChange::Clear, ending_verb(posting)),
                false => button(StatusChange::Clear, ending_verb(posting)).into(),
            };
            // The region's lists are narrow, and have room for one button.
            if visit.runs_the_region() && !in_view.is_empty() {
                rarer.push(end)
            } else {
                in_view.push(end)
            }
            rarer.push(opens(visit, posting, StatusChange::Withdraw, "Set in error"));
        }
        Self {
            id: posting.id,
            place: None,
            hospital: None,
            line: StatusLine::of(visit, posting),
            expiring_at: posting
                .until
                .filter(|_| posting.is_running_out())
                .map(|until| visit.clock(until)),
            in_view,
            menu: Menu::new(format!("posting-{}-menu", posting.id), &posting.label).with(rarer),
        }
    }

    /// For a list that is about more than one place.
    pub fn with_place(visit: &'a Visit, posting: &Posting) -> Self {
        let hospital = posting.hospital.as_ref().and_then(|id| visit.facts().hospital(id));
        let place = visit.facts().place_label(&posting.place());
        Self { place: Some(place), hospital, ..Self::of(visit, posting) }
    }
}

/// Buttons that bring back what was just cleared.
#[derive(Template)]
#[template(path = "parts/just_cleared.html")]
pub struct JustCleared {
    buttons: Vec<Form>,
}

impl askama::filters::HtmlSafe for JustCleared {}

impl JustCleared {
    pub fn of(visit: &Visit, wanted: impl Fn(&Posting) -> bool) -> Self {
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
            visit.button(paths::restore_status(posting.id), words)
        };
        let theirs = just_cleared.filter(|posting| wanted(posting) && may_clear(visit, posting));
        Self { buttons: theirs.map(button).collect() }
    }
}

pub fn withdraw_button(visit: &Visit, posting: &Posting) -> Option<Form> {
    let path = paths::change_status(posting.id, StatusChange::Withdraw);
    let button =
        || visit.button(path, format!("Withdraw {}", posting.label)).showing(&as_seen(posting));
    (posting.withdrawn_at.is_none() && may_clear(visit, posting)).then(button)
}
