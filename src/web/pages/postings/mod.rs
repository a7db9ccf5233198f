//! Setting, updating, clearing and withdrawing statuses.

mod amend;
mod offers;
mod panel;
mod post;

use actix_web::web;
pub use offers::{hospital_menu, offers};
pub use panel::{JustCleared, PostingRow, changes, withdraw_button};

use crate::{
    actions::Tx,
    policy::Status,
    rules::{
        access::Right,
        facts::{Place, Posting},
        wording,
    },
    web::{forms::Done, paths, visit::Visit},
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::NEW_STATUS, web::get().to(post::ask))
        .route(paths::STATUSES, web::post().to(post::post))
        .route(paths::RESTORE_STATUS, web::post().to(amend::take_back_clear))
        .route(paths::CHANGE_STATUS, web::get().to(amend::ask))
        .route(paths::CHANGE_STATUS, web::post().to(amend::amend));
}

fn right_to_post(visit: &Visit, status: &Status, place: &Place) -> Option<Right> {
    visit.actor.as_ref()?.right_to_post(status, place, visit.facts())
}

pub fn may_clear(visit: &Visit, posting: &Posting) -> bool {
    let status = visit.policy().status(&posting.status);
    visit.is_one_who(|actor| actor.may_clear(status, &posting.place(), visit.facts()))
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
        Some(until) => format!("is set until {}", tx.clock(until)),
        None if posting.renewed_at.is_some() => "is renewed".to_owned(),
        None => "is set".to_owned(),
    };
    // The day shows if a time was taken for tomorrow's.
    let expected = posting.expected_end.filter(|_| posting.ended_at.is_none());
    let expected = expected.map(|end| format!(", and expected to end {}", tx.clock(end)));
    let name = wording::posting_name(tx.situation(), posting);
    Done::saying(format!("{name} {state}{}.", expected.unwrap_or_default()))
}
