//! Setting, updating, clearing and withdrawing statuses.

mod amend;
mod panel;
mod post;

use actix_web::web;
pub use panel::{Panel, withdraw_button};

use crate::{
    actions::Tx,
    policy::Status,
    rules::{
        access::Right,
        facts::{Place, Posting},
        wording,
    },
    values::words,
    web::{
        forms::{Done, Form, FormPage, local_path},
        respond::Page,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/postings/new", web::get().to(post::ask))
        .route("/postings", web::post().to(post::post))
        .route("/postings/{id}/restore", web::post().to(amend::take_back_clear))
        .route("/postings/{id}/{change}", web::get().to(amend::ask))
        .route("/postings/{id}/{change}", web::post().to(amend::amend));
}

words! {
    Change { Renew = "renew", Clear = "clear", Withdraw = "withdraw" }
}

fn right_to_post(visit: &Visit, status: &Status, place: &Place) -> Option<Right> {
    visit.actor.as_ref()?.right_to_post(status, place, visit.facts())
}

fn may_clear(visit: &Visit, posting: &Posting) -> bool {
    let status = visit.policy().status(&posting.status);
    visit.is_one_who(|actor| actor.may_clear(status, &posting.place(), visit.facts()))
}

fn on_its_own_page(visit: &Visit, form: Form) -> Page {
    let form = form
        .sent_in_place()
        .signed_at_station(visit)
        .leading_back_to(visit, local_path(visit.query().text("back")).unwrap_or("/home"));
    visit.render(FormPage { v: visit, form })
}

/// What a person who clears or withdraws a posting must have seen of it.
fn as_seen(posting: &Posting) -> impl std::fmt::Debug {
    (&posting.reason, &posting.note, posting.expected_end, posting.renewed_at, posting.begun)
}

fn outcome(tx: &Tx, posting: &Posting) -> Done {
    let state = match posting.until {
        _ if posting.withdrawn_at.is_some() => "is withdrawn as an error".to_owned(),
        _ if posting.ended_at.is_some() && !posting.begun => "is canceled".to_owned(),
        _ if posting.ended_at.is_some() => "has ended".to_owned(),
        _ if posting.is_planned() => format!("is planned for {}", tx.clock(posting.starts_at)),
        Some(until) => format!("stands until {}", tx.clock(until)),
        None if posting.renewed_at.is_some() => "is renewed".to_owned(),
        None => "is posted".to_owned(),
    };
    // The day shows if a time was taken for tomorrow's.
    let expected = posting.expected_end.filter(|_| posting.ended_at.is_none());
    let expected = expected.map(|end| format!(", and expected to end {}", tx.clock(end)));
    let name = wording::posting_name(tx.situation(), posting);
    Done::saying(format!("{name} {state}{}.", expected.unwrap_or_default()))
}
