//! Uploading a list of people: a preview, and then invitations for all of them or none.

use crate::web::paths;
use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AdminUpload, AnyAdmin, AnyAdminForm, AnyAdminUpload},
    handover::hand_over,
    people::{givable_roles, invitation_links, row, sends_email},
    section::{Row, Section},
};
use crate::{
    actions::{
        ActionError, ActionResult, Tx, accounts, column_choices,
        people_list::{self, List, Vetted},
    },
    exchange::{
        people::{self, Defaults},
        roster::Warnings,
        sheet::{Layout, MAX_BYTES, Understood},
    },
    values::{
        Role, UserId,
        text::{self, plural},
    },
    web::{
        Site,
        forms::{Choice, Field, Form, FormData, Submission, form_fields, upload},
        pages::{
            administered_hospitals,
            column_menus::{self, READ_AGAIN},
            only_administered_hospital,
        },
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

form_fields! {
    struct ConfirmForm { role, hospital, disable }
}

const CARRIED_BYTES: usize = upload::room_to_carry(MAX_BYTES);

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::PEOPLE_LIST, web::get().to(show))
        .route(paths::PEOPLE_LIST, web::post().to(preview))
        .route(paths::CONFIRM_PEOPLE_LIST, web::post().to(confirm));
}

async fn show(Admin(visit): AnyAdmin) -> Page {
    Section::new(&visit, "Invite many people")
        .intro("Use an export from your directory or address book, or a sheet with the columns Name, Email, Mobile, Role and Hospital. You see the list before anyone is invited.")
        .form(upload_form(&visit))
        .show()
}

fn upload_form(visit: &Visit) -> Form {
    let form =
        visit.form("people", paths::PEOPLE_LIST, "Read the file").titled("Upload a list of people");
    form.file("File", "CSV, xlsx, xls or ods.", MAX_BYTES).leading_back_to(visit, paths::PEOPLE)
}

struct Preview {
    list: List,
    warnings: Warnings,
    vetted: Vetted,
}

/// A refusal is in words, and is shown with the menus that may cure it.
type Read = Understood<Preview, String>;

/// Reads before the region's lock is taken, so that a large file holds up nobody's answer.
async fn read(
    submission: &mut Submission,
    file: impl FnOnce(&FormData) -> ActionResult<Vec<u8>> + Send + 'static,
) -> ActionResult<(Read, String)> {
    let (actor, typed) = (submission.actor().await?, submission.typed.clone());
    let own_hospital = only_administered_hospital(&submission.visit);
    let work = move |site: &Site| {
        let (file, sent) = (file(&typed)?, ConfirmForm::of(&typed));
        upload::require_chosen(&file)?;
        let defaults = Defaults {
            roles: sent.role.optional()?.into_iter().collect(),
            hospitals: sent.hospital.given().or(own_hospital).into_iter().collect(),
        };
        let Understood { layout, outcome } =
            people::understand(&file, &defaults, &column_menus::choices(site, &typed)?);
        let outcome = match outcome {
            Err(error) if layout.columns.is_empty() => {
                return Err(ActionError::invalid("file", format!("was not imported. {error}")));
            }
            Err(error) => Err(error.to_string()),
            Ok((list, warnings)) => {
                match site.app.write(&actor, |tx| people_list::vet(tx, &list)) {
                    Err(ActionError::Refused(why)) => Err(why),
                    vetted => Ok(Preview { vetted: vetted?, list, warnings }),
                }
            }
        };
        Ok((Understood { layout, outcome }, upload::pack(&file)))
    };
    submission.visit.site.block_in_turn(work).await
}

async fn preview(AdminUpload(mut submission, file): AnyAdminUpload<MAX_BYTES>) -> Page {
    match read(&mut submission, |_| Ok(file)).await {
        Ok((read, packed)) => show_preview(submission, &read, &packed),
        Err(error) => submission.redraw_signing_in(|visit, _| upload_form(visit), &error),
    }
}

fn show_preview(
    submission: Submission,
    Understood { layout, outcome }: &Read,
    packed: &str,
) -> Page {
    let typed = submission.typed.clone();
    submission.show(|visit| {
        let page = Section::new(visit, "Check the list").intro("Nothing has changed yet.");
        let Preview { list, warnings, vetted } = match outcome {
            Ok(preview) => preview,
            Err(why) => {
                let form = blank_form(visit, READ_AGAIN)
                    .titled("How to read it")
                    .fields(default_fields(visit))
                    .prefilled(&typed);
                let form = column_menus::with_menus(form, layout, true)
                    .with_problem(text::with_quotation_marks(why));
                return page.form(form.carrying(packed)).show();
            }
        };
        let listed = |user| row(visit, user).detail(&user.phone);
        page.warnings(column_menus::doubts(layout).chain(warnings.0.iter().cloned()))
            .rows(format!("{} to invite", vetted.new.len()), vetted.new.iter().map(listed))
            .rows(
                "Already have an account, which stays as it is",
                vetted.known.iter().map(|user| {
                    listed(user).badge((!user.is_active()).then(|| Badge::warning("Disabled")))
                }),
            )
            .rows(
                "Skipped: may have an account elsewhere. Ask the region's administrator",
                vetted
                    .elsewhere
                    .iter()
                    .map(|person| Row::new(person.label()).detail([format!("Row {}", person.row)])),
            )
            .rows(
                "Skipped: marked as disabled or inactive",
                list.inactive
                    .iter()
                    .map(|person| Row::new(person.label()).detail([format!("Row {}", person.row)])),
            )
            .form(confirm_form(visit, layout, vetted, &typed).carrying(packed))
            .show()
    })
}

fn blank_form(visit: &Visit, button: &str) -> Form {
    visit
        .form("confirm", paths::CONFIRM_PEOPLE_LIST, button)
        .titled("Confirm the list")
        .leading_back_to(visit, paths::PEOPLE_LIST)
}

fn default_fields(visit: &Visit) -> [Field; 2] {
    let roles = givable_roles(visit).map(|role| Choice::new(role, role.label()));
    [
        Field::select(ConfirmForm::role, "Role, for rows that give none", roles)
            .blank_means("None"),
        Field::select(
            ConfirmForm::hospital,
            "Hospital, for rows that give none",
            administered_hospitals(visit),
        )
        .blank_means("None"),
    ]
}

fn defaults_in(typed: &FormData) -> [&str; 2] {
    let sent = ConfirmForm::of(typed);
    [sent.role.text(), sent.hospital.text()]
}

fn confirm_form(visit: &Visit, layout: &Layout, vetted: &Vetted, typed: &FormData) -> Form {
    let missing = vetted.missing.iter().map(|user| {
        Choice::new(user.id, user.display_name())
            .hint(Some(accounts::describe_rights(visit.facts(), user)))
    });
    let disable =
        Field::checkboxes(ConfirmForm::disable, "Accounts that the list leaves out", missing)
            .hint("If this is a full list, check those to disable.");
    let form = blank_form(visit, if vetted.new.is_empty() { "Confirm" } else { "Invite them all" })
        .fields(Some(disable).filter(|_| !vetted.missing.is_empty()))
        .fields(default_fields(visit).into_iter().filter(|_| defaults_in(typed) != ["", ""]));
    column_menus::confirming(form.prefilled(typed), layout, &defaults_in(typed))
}

async fn confirm(AdminForm(mut submission): AnyAdminForm<CARRIED_BYTES>) -> Page {
    let (read, packed) = match read(&mut submission, |typed| upload::unpack(typed, MAX_BYTES)).await
    {
        Ok(read) => read,
        Err(error) => {
            return submission
                .redraw_signing_in(|visit, _| blank_form(visit, "Invite them all"), &error);
        }
    };
    let (layout, typed) = (&read.layout, &submission.typed);
    let Some(preview) = read
        .outcome
        .as_ref()
        .ok()
        .filter(|_| column_menus::is_confirmed(typed, layout, &defaults_in(typed)))
    else {
        return show_preview(submission, &read, &packed);
    };
    let (list, corrections) = (preview.list.clone(), layout.corrections());
    let action = move |tx: &mut Tx, typed: &FormData, site: &Site| {
        let Vetted { new, mut missing, .. } = people_list::vet(tx, &list)?;
        let checked = ConfirmForm::of(typed).disable.checked::<UserId>()?;
        missing.retain(|user| checked.contains(&user.id));
        for user in &missing {
            accounts::set_disabled(tx, user.id, true)?;
        }
        // They would apply to every hospital's files.
        if tx.actor().is(Role::Admin) {
            column_choices::remember(tx, corrections.clone())?;
        }
        let invited = people_list::invite_all(tx, new, sends_email(site))?;
        let disabled = (!missing.is_empty())
            .then(|| format!(", and {} disabled", plural(missing.len(), "account")));
        Ok(invitation_links(
            site,
            format!("{} made{}", plural(invited.len(), "invitation"), disabled.unwrap_or_default()),
            &invited,
        ))
    };
    hand_over(
        submission,
        paths::PEOPLE,
        |visit, typed| confirm_form(visit, layout, &preview.vetted, typed),
        action,
    )
    .await
}
