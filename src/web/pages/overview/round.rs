//! One round of a poll: who has answered, with each number under its label, and how to reach who has not.

use actix_web::{http::StatusCode, web};
use askama::Template;

use super::{answer::Answer, needs_you::progress};
use crate::{
    policy::Field,
    rules::{
        beds::Total,
        facts::{Hospital, Numbers, OpenRound},
    },
    values::{RoundId, text},
    web::{
        forms::Form,
        pages::postings,
        paths,
        respond::Page,
        view::{Countdown, Menu, Reach, number},
        visit::Visit,
    },
};

#[derive(Template)]
#[template(path = "overview/round.html")]
struct RoundPage<'a> {
    v: &'a Visit,
    open: &'a OpenRound,
    title: String,
    countdown: Option<Countdown>,
    fields: &'a [Field],
    /// Silent hospitals first.
    rows: Vec<RoundRow<'a>>,
    /// The hospitals that were closed, and so not asked.
    closed: String,
    close: Option<Form>,
}

struct RoundRow<'a> {
    hospital: &'a Hospital,
    answer: Answer<'a>,
    numbers: Option<&'a Numbers>,
    menu: Menu,
}

pub async fn show(visit: Visit, id: web::Path<RoundId>) -> Page {
    let (v, facts) = (&visit, visit.facts());
    v.region_reader()?;
    let open = facts.rounds_to_watch().find(|open| open.round.id == *id).ok_or_else(|| {
        let why =
            "It has closed, or a newer poll has taken its place. Its answers are under Reports.";
        v.error_page(StatusCode::NOT_FOUND, "This poll is no longer open", why)
    })?;
    let (round, reach, hospitals) =
        (&open.round, Reach::read(v).await?, facts.hospitals_by_label());
    let rows = hospitals.iter().filter_map(|&hospital| {
        let answer =
            Answer::of(v, hospital, round, open.asks.get(&hospital.id)?, round.due_at, &reach);
        let numbers = facts
            .numbers(&hospital.id, &round.poll, round.drill)
            .filter(|_| answer.ask.answered_at.is_some());
        Some(RoundRow {
            hospital,
            menu: postings::hospital_menu(v, hospital, answer.update()),
            answer,
            numbers,
        })
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|row| !row.answer.ask.is_silent());
    let passed_over = hospitals.iter().filter(|each| {
        facts.is_taking_part(each) && !open.asks.contains_key(&each.id) && facts.is_closed(&each.id)
    });
    let may_close = v.runs_the_region() && round.incident.is_none();
    v.render(RoundPage {
        v,
        open,
        title: progress(&round.label, round.drill, open.answered(), open.expected()),
        countdown: (open.silent() > 0).then(|| v.countdown(round.due_at)),
        fields: facts.policy.poll(&round.poll).map_or(&[], |poll| &poll.fields),
        rows,
        closed: text::list(passed_over.map(|hospital| hospital.label()), "and"),
        close: may_close.then(|| v.button(paths::close_round(round.id), "Close this poll")),
    })
}

impl RoundRow<'_> {
    fn count(&self, field: &Field) -> Option<u32> {
        Some(self.numbers?.get(&field.id)?.count.get())
    }
}

impl RoundPage<'_> {
    fn total(&self, field: &Field) -> Total {
        self.rows.iter().map(|row| row.count(field)).collect()
    }
}
