//! Uploading a list of people: a preview, and then invitations for all of them or none.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AdminUpload, AnyAdmin, AnyAdminForm, AnyAdminUpload},
    handover::{self, Handover},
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
    rules::facts::Corrections,
    values::{Digest, Role, UserId, text::plural},
    web::{
        Site,
        forms::{Choice, Field, Form, FormData, Submission, form_fields, upload},
        pages::{
            administered_hospitals,
            column_menus::{self, READ_AGAIN},
            only_administered_hospital,
        },
        paths,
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
    form.spreadsheet(MAX_BYTES).leading_back_to(visit, paths::PEOPLE)
}

struct Preview {
    list: List,
    warnings: Warnings,
    vetted: Vetted,
}

/// A file as it was read. A refusal is in words, and is shown with the menus that may cure it.
struct Upload<T> {
    layout: Layout,
    outcome: Result<T, String>,
    /// For the next form to carry.
    packed: String,
}

/// Reads before the region's lock is taken, so that a large file holds up nobody's answer.
async fn read(
    submission: &mut Submission,
    file: impl FnOnce(&FormData) -> ActionResult<Vec<u8>> + Send + 'static,
) -> ActionResult<Upload<(List, Warnings)>> {
    submission.actor().await?;
    let typed = submission.typed.clone();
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
        if let (Err(error), []) = (&outcome, layout.columns.as_slice()) {
            return Err(upload::not_imported(error.to_string()));
        }
        let outcome = outcome.map_err(|error| error.to_string());
        Ok(Upload { layout, outcome, packed: upload::pack(&file) })
    };
    submission.visit.site.block_in_turn(work).await
}

/// Compares the list with the accounts, which takes the region's lock.
async fn vet(
    submission: &mut Submission,
    Upload { layout, outcome, packed }: Upload<(List, Warnings)>,
) -> ActionResult<Upload<Preview>> {
    let (list, warnings) = match outcome {
        Ok(read) => read,
        Err(why) => return Ok(Upload { layout, outcome: Err(why), packed }),
    };
    let actor = submission.actor().await?;
    let work = move |site: &Site| match site.app.write(&actor, |tx| people_list::vet(tx, &list)) {
        Err(ActionError::Refused(why)) => Ok(Err(why)),
        vetted => Ok(Ok(Preview { vetted: vetted?, list, warnings })),
    };
    Ok(Upload { layout, outcome: submission.visit.site.block_in_turn(work).await?, packed })
}

async fn preview(AdminUpload(mut submission, file): AnyAdminUpload<MAX_BYTES>) -> Page {
    let vetted = async {
        let read = read(&mut submission, |_| Ok(file)).await?;
        vet(&mut submission, read).await
    };
    match vetted.await {
        Ok(vetted) => show_preview(submission, &vetted),
        Err(error) => submission.redraw_signing_in(|visit, _| upload_form(visit), &error),
    }
}

fn show_preview(
    submission: Submission,
    Upload { layout, outcome, packed }: &Upload<Preview>,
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
                let form = column_menus::with_menus(form, layout, true).with_problem(why);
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
                vetted.elsewhere.iter().map(skipped),
            )
            .rows(
                "Skipped: a wider role, or another hospital. Ask the region's administrator",
                vetted.out_of_reach.iter().map(skipped),
            )
            .rows("Skipped: marked as disabled or inactive", list.inactive.iter().map(skipped))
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
    let unread = |visit: &Visit, _: &FormData| blank_form(visit, "Invite them all");
    let read = match read(&mut submission, |typed| upload::unpack(typed, MAX_BYTES)).await {
        Ok(read) => read,
        Err(error) => return submission.redraw_signing_in(unread, &error),
    };
    let mut failure = None;
    if let Ok((list, _)) = &read.outcome
        && column_menus::is_confirmed(
            &submission.typed,
            &read.layout,
            &defaults_in(&submission.typed),
        )
    {
        let (list, corrections) = (list.clone(), read.layout.corrections());
        let action = move |tx: &mut Tx, typed: &FormData, site: &Site| {
            import(tx, typed, site, &list, corrections.clone())
        };
        match handover::commit(&mut submission, paths::PEOPLE, action).await {
            Ok(committed) => return committed.show(submission),
            Err(error) => failure = Some(error),
        }
    }
    // Nothing was imported, so the person is shown how the list stands now.
    let vetted = match vet(&mut submission, read).await {
        Ok(vetted) => vetted,
        Err(error) => return submission.redraw_signing_in(unread, &failure.unwrap_or(error)),
    };
    match (&vetted.outcome, failure) {
        (Ok(preview), Some(error)) => submission.redraw_signing_in(
            |visit, typed| confirm_form(visit, &vetted.layout, &preview.vetted, typed),
            &error,
        ),
        _ => show_preview(submission, &vetted),
    }
}

fn import(
    tx: &mut Tx,
    typed: &FormData,
    site: &Site,
    list: &List,
    corrections: (Digest, Corrections),
) -> ActionResult<Handover> {
    let Vetted { new, mut missing, .. } = people_list::vet(tx, list)?;
    let checked = ConfirmForm::of(typed).disable.checked::<UserId>()?;
    missing.retain(|user| checked.contains(&user.id));
    for user in &missing {
        accounts::set_disabled(tx, user.id, true)?;
    }
    // Corrections apply to every hospital's files, so a hospital's administrator leaves none.
    if tx.actor().is(Role::Admin) {
        column_choices::remember(tx, corrections)?;
    }
    let invited = people_list::invite_all(tx, new, sends_email(site))?;
    let mut title = match invited.len() {
        0 if missing.is_empty() => "Nobody on the list is new".to_owned(),
        made => format!("{} made", plural(made, "invitation")),
    };
    if !missing.is_empty() {
        title += &format!(", and {} disabled", plural(missing.len(), "account"));
    }
    Ok(invitation_links(site, title, &invited))
}

fn skipped(person: &people_list::Person) -> Row {
    Row::new(person.label()).detail([format!("Row {}", person.row)])
}
