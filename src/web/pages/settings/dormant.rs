//! Reviewing the accounts that nobody seems to use.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AnyAdmin, AnyAdminForm},
    people::{last_sign_in, listed, row},
    section::Section,
};
use crate::{
    actions::dormant,
    rules::{facts::User, sign_in::DORMANT_AFTER_DAYS},
    values::{UserId, text},
    web::{
        forms::Done,
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::DORMANT, web::get().to(list))
        .route(paths::KEEP_PERSON, web::post().to(keep));
}

/// Those that the reader could disable.
pub async fn find(visit: &Visit, mut users: Vec<User>) -> Result<Vec<User>, PageError> {
    users.retain(|user| visit.is_one_who(|actor| actor.may_change_account(user)));
    visit.store_usage().await;
    let now = visit.now;
    visit.read(move |db| Ok(dormant::among(db, users, now)?)).await
}

async fn list(Admin(visit): AnyAdmin) -> Page {
    let users = find(&visit, listed(&visit).await?).await?;
    let with_buttons = |user: &User| {
        let buttons =
            [(paths::keep_person(user.id), "Keep"), (paths::disable_person(user.id), "Disable")];
        let buttons =
            buttons.map(|(path, words)| visit.button(path, words).about(user.display_name()));
        row(&visit, user)
            .detail([last_sign_in(&visit, user)])
            .leading_to(paths::person(user.id))
            .forms(buttons)
    };
    let intro = match users.is_empty() {
        true => "There are none to review.".to_owned(),
        false => format!(
            "These have not signed in, answered a message or used a token for {DORMANT_AFTER_DAYS} days. A disabled account gets no polls. One that you keep is left off this list for as long again."
        ),
    };
    Section::new(&visit, "Dormant accounts")
        .intro(intro)
        .rows(text::plural(users.len(), "account"), users.iter().map(with_buttons))
        .exits(vec![("Back to People", paths::PEOPLE)])
        .show()
}

async fn keep(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    let done = |user: User| Done::saying(format!("{} is kept.", user.display_name()));
    submission.press(move |tx, _| dormant::keep(tx, *id).map(done)).await
}
