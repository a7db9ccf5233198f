//! Whether the board needs a sign-in.

use crate::web::{forms::form_fields, paths};
use actix_web::web;

use super::{
    admin::{Admin, AdminForm},
    section::Section,
};
use crate::{
    actions::{Tx, region},
    web::{
        forms::{Choice, Done, Field, Form, FormData},
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct AccessForm { needs_sign_in }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::ACCESS, web::get().to(show)).route(paths::ACCESS, web::post().to(save));
}

async fn show(Admin(visit): Admin) -> Page {
    Section::new(&visit, "Board access").form(form(&visit)).show()
}

fn form(visit: &Visit) -> Form {
    let choices = [
        Choice::new(false, "Anyone who has its address").hint(Some("Crews need no account. Notes, names and the reason for a closure still need a sign-in.")),
        Choice::new(true, "Only people who are signed in").hint(Some("Crews and wall screens need an account, and the API and its event stream need a token. Open screens are cut off at once.")),
    ];
    let field = Field::radios(AccessForm::needs_sign_in, "Readers", choices);
    visit
        .form("access", paths::ACCESS, "Save access")
        .titled("Who can read the board?")
        .field(field)
        .editing(&values_of(visit.snapshot.region.board_needs_sign_in))
}

fn values_of(needs_sign_in: bool) -> FormData {
    FormData::default().with(AccessForm::needs_sign_in, [needs_sign_in])
}

async fn save(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let typed = typed.merged(&values_of(tx.board_needs_sign_in()?))?;
        if typed.changes_nothing() {
            return Ok(Done::nothing_changed());
        }
        let needs_sign_in = AccessForm::of(&typed).needs_sign_in.chosen()?;
        region::set_board_access(tx, needs_sign_in)?;
        Ok(Done::saying(if needs_sign_in {
            "The board now needs a sign-in."
        } else {
            "The board is now open to anyone."
        }))
    };
    submission.act(|visit, _| form(visit), action).await
}
