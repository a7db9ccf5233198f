//! Uploading a list of people: a preview, and then invitations for all of them or none.

use crate::web::paths;
use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AdminUpload},
    handover::hand_over,
    people::{invitation_links, row, sends_email},
    section::Section,
};
use crate::{
    actions::{
        ActionError, ActionResult, Tx,
        people_list::{self, Person},
    },
    exchange::{people, sheet::MAX_BYTES},
    values::text::plural,
    web::{
        Site,
        forms::{Form, FormData, upload},
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

const CARRIED_BYTES: usize = upload::room_to_carry(MAX_BYTES);

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::PEOPLE_LIST, web::get().to(show))
        .route(paths::PEOPLE_LIST, web::post().to(preview))
        .route(paths::CONFIRM_PEOPLE_LIST, web::post().to(confirm));
}

async fn show(Admin(visit): Admin) -> Page {
    Section::new(&visit, "Invite many people")
        .intro("Use a sheet with the columns Name, Email, Role and Hospital, and if you like Username and Mobile. Write roles and hospitals as Settings shows them. You see the list before anyone is invited.")
        .form(upload_form(&visit))
        .show()
}

fn upload_form(visit: &Visit) -> Form {
    let form =
        visit.form("people", paths::PEOPLE_LIST, "Read the file").titled("Upload a list of people");
    form.file("File", "CSV, TSV or xlsx.", MAX_BYTES).leading_back_to(visit, paths::PEOPLE)
}

fn confirm_form(visit: &Visit) -> Form {
    visit
        .form("confirm", paths::CONFIRM_PEOPLE_LIST, "Invite them all")
        .titled("Confirm the invitations")
        .leading_back_to(visit, paths::PEOPLE_LIST)
}

fn read(file: &[u8]) -> ActionResult<Vec<Person>> {
    upload::require_chosen(file)?;
    people::read(file)
        .map_err(|error| ActionError::invalid("file", format!("was not imported. {error}")))
}

async fn preview(AdminUpload(mut submission, file): AdminUpload<MAX_BYTES>) -> Page {
    let outcome = async {
        let actor = submission.actor().await?;
        let vet = move |site: &Site| {
            let people = read(&file)?;
            Ok((site.app.write(&actor, |tx| people_list::vet(tx, &people))?, upload::pack(&file)))
        };
        submission.visit.site.block_in_turn(vet).await
    };
    let (vetted, packed) = match outcome.await {
        Ok(vetted) => vetted,
        Err(error) => return submission.redraw_signing_in(|visit, _| upload_form(visit), &error),
    };
    let visit = &submission.visit;
    let page = Section::new(visit, "Check the list")
        .intro("Nothing has changed yet.")
        .rows(
            format!("{} to invite", vetted.new.len()),
            vetted.new.iter().map(|user| row(visit, user)),
        )
        .rows(
            "Already have an account, which stays as it is",
            vetted.known.iter().map(|user| {
                row(visit, user).badge((!user.is_active()).then(|| Badge::warning("Disabled")))
            }),
        );
    match vetted.new.is_empty() {
        true => page.link("Upload another file", paths::PEOPLE_LIST).show(),
        false => page.form(confirm_form(visit).carrying(&packed)).show(),
    }
}

async fn confirm(AdminForm(mut submission): AdminForm<CARRIED_BYTES>) -> Page {
    // Read before the region's lock is taken, so that a large file holds up nobody's answer.
    let outcome = async {
        submission.actor().await?;
        let typed = submission.typed.clone();
        submission
            .visit
            .site
            .block_in_turn(move |_| read(&upload::unpack(&typed, MAX_BYTES)?))
            .await
    };
    let people = match outcome.await {
        Ok(people) => people,
        Err(error) => return submission.redraw_signing_in(|visit, _| confirm_form(visit), &error),
    };
    let action = move |tx: &mut Tx, _: &FormData, site: &Site| {
        let invited = people_list::invite_all(tx, &people, sends_email(site))?;
        Ok(invitation_links(
            site,
            format!("{} made", plural(invited.len(), "invitation")),
            &invited,
        ))
    };
    hand_over(submission, paths::PEOPLE, |visit, _| confirm_form(visit), action).await
}
