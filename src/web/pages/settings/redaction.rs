//! Removing a patient's name, or any other words, from everywhere that they were stored.
//!
//! The words travel only in forms, so that they reach no address bar and no proxy's log.

use std::collections::BTreeSet;

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, prepare},
    section::Section,
};
use crate::{
    actions::{
        ActionResult, Tx,
        redaction::{self, Found, Passage},
    },
    values::text,
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Look, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

const TITLE: &str = "Redact";

form_fields! {
    struct RedactForm { words, listed, passages, reason }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::REDACT, web::get().to(show))
        .route(paths::REDACT, web::post().to(preview))
        .route(paths::CONFIRM_REDACTION, web::post().to(confirm));
}

fn search_form(visit: &Visit) -> Form {
    let words = Field::text(RedactForm::words, "Words to remove").hint(
        "Like a patient's name. Capitals do not matter. Search again for any other spelling.",
    );
    visit
        .form("search", paths::REDACT, "Find them")
        .titled("What must go?")
        .field(words)
        .leading_back_to(visit, paths::AUDIT_LOG)
}

async fn show(Admin(visit): Admin) -> Page {
    Section::new(&visit, TITLE)
        .intro("Removes words from notes, messages, the audit log and every copy that Bayboard made of them. You see each place first.")
        .form(search_form(&visit))
        .show()
}

fn search(site: &Site, typed: &FormData) -> ActionResult<Found> {
    let words = redaction::words(RedactForm::of(typed).words.text())?;
    Ok(site.app.store.read(|db| redaction::search(db, words))?)
}

fn confirm_form(visit: &Visit, passages: &[Passage]) -> Form {
    let choice = |passage: &Passage| {
        let kinds = passage.kinds.iter().map(|(kind, count)| format!("{kind} ({count})"));
        Choice::new(&passage.id, &passage.text)
            .hint(Some(format!("In: {}", itertools::join(kinds, ", "))))
    };
    let ids = || passages.iter().map(|passage| &passage.id);
    visit
        .form("redact", paths::CONFIRM_REDACTION, "Redact for good")
        .titled(format!("Found in {}", text::plural(passages.len(), "text")))
        .look(Look::Grave)
        .hide(RedactForm::listed, itertools::join(ids(), " "))
        .field(Field::checkboxes(RedactForm::passages, "Remove the words from", passages.iter().map(choice)).hint("Uncheck any that is about somebody else.").filled(ids()))
        .field(Field::text(RedactForm::reason, "Reason").hint("The audit log keeps it, with your name. Do not name the patient."))
        .footnote("This cannot be undone. Messages that have gone out, exported files and earlier backups still have the words.")
        .leading_back_to(visit, paths::AUDIT_LOG)
}

async fn preview(AdminForm(mut submission): AdminForm) -> Page {
    let found = match prepare(&mut submission, search).await {
        Ok(found) => found,
        Err(error) => return submission.redraw_signing_in(|visit, _| search_form(visit), &error),
    };
    let typed = submission.typed.clone();
    let words = RedactForm::of(&typed).words.text();
    submission.show(|visit| {
        let page = Section::new(visit, TITLE);
        if found.passages.is_empty() {
            return page
                .intro(format!("No text that can be redacted has “{words}”. The names of who acted, and entries about sign-ins, accounts and settings, are not searched."))
                .form(search_form(visit).prefilled(&typed))
                .show();
        }
        let more = if found.is_partial {
            " There are more than fit here: search again afterwards."
        } else {
            ""
        };
        page.intro(format!("Nothing has changed yet. “{words}” will read “[redacted]”.{more}"))
            .form(confirm_form(visit, &found.passages).hide(RedactForm::words, words))
            .show()
    })
}

async fn confirm(AdminForm(mut submission): AdminForm) -> Page {
    let found = match prepare(&mut submission, search).await {
        Ok(found) => found,
        Err(error) => {
            return submission.redraw_signing_in(|visit, _| confirm_form(visit, &[]), &error);
        }
    };
    let (site, passages) = (submission.visit.site.clone(), found.passages.clone());
    let action = move |tx: &mut Tx, typed: &FormData| {
        let sent = RedactForm::of(typed);
        let checked: BTreeSet<String> = sent.passages.checked()?;
        let listed: BTreeSet<_> = sent.listed.text().split(' ').collect();
        let ids = found.passages.iter().map(|passage| &passage.id);
        let unseen = ids.clone().filter(|id| !listed.contains(id.as_str())).count();
        let spared = ids.filter(|id| !checked.contains(*id)).cloned().collect();
        let records = redaction::redact(tx, &found, &spared, sent.reason.text())?;
        let done = format!("Redacted in {}.", text::plural(records, "record"));
        Ok(match unseen > 0 || found.is_partial {
            true => Done::saying(format!(
                "{done} More texts have the words, which you were not shown. Search again."
            ))
            .then(paths::REDACT),
            false => Done::saying(done).then(paths::AUDIT_LOG),
        })
    };
    let page = submission.act(|visit, _| confirm_form(visit, &passages), action).await;
    // If a long read is in the way, the hourly sweep does it.
    drop(site.block(|site| Ok(site.app.store.empty_log()?)).await);
    page
}
