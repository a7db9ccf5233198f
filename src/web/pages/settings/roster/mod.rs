//! Uploading a roster: a preview that changes nothing, and then the import of what was checked.

mod preview;

use std::collections::BTreeSet;

use actix_web::web;
use preview::{Preview, blank_form, confirm_form, show_preview};

use super::{
    admin::{Admin, AdminForm, AdminUpload},
    section::Section,
};
use crate::{
    actions::{ActionError, ActionResult, AtField, Tx, column_choices, hospitals},
    exchange::{
        roster::{self, Filter, Merge, Roster, RosterError},
        sheet::{MAX_BYTES, Understood},
    },
    values::{HospitalId, text::plural},
    web::{
        Site,
        forms::{Done, Field, Form, FormData, Submission, form_fields, upload},
        pages::column_menus,
        paths,
        respond::Page,
        visit::Visit,
    },
};

const CARRIED_BYTES: usize = upload::room_to_carry(MAX_BYTES);
/// The field for the type of facility.
const KIND: &str = "kind";

form_fields! {
    struct UploadForm { state, counties, all }
    struct ConfirmForm { add, add_all, kinds, kinds_from, rows }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::HOSPITAL_LIST, web::get().to(show))
        .route(paths::HOSPITAL_LIST, web::post().to(preview))
        .route(paths::CONFIRM_HOSPITAL_LIST, web::post().to(confirm));
}

async fn show(Admin(visit): Admin) -> Page {
    let title =
        if visit.facts().hospitals.is_empty() { "Step 2 of 3: hospitals" } else { "Hospital list" };
    Section::new(&visit, title)
        .intro("Use a public list (HIFLD, CMS or your state's) as downloaded, or your own sheet with the columns Name, Phone and Tags. You see what it holds before anything changes.")
        .form(upload_form(&visit).linking("Add hospitals one by one", visit.url(paths::HOSPITALS)))
        .show()
}

fn upload_form(visit: &Visit) -> Form {
    visit
        .form("roster", paths::HOSPITAL_LIST, "Read the file")
        .titled("Upload a hospital list")
        .spreadsheet(MAX_BYTES)
        .fields(area_fields())
        .fields([Field::checkbox(
            UploadForm::all,
            "Also list closed facilities, and those with no emergency department",
        )])
}

fn area_fields() -> [Field; 2] {
    [
        Field::text(UploadForm::state, "Only this state").hint("Like CA or Maryland.").optional(),
        Field::text(UploadForm::counties, "Only these counties")
            .hint("With commas between.")
            .optional(),
    ]
}

/// Reads the roster off the async workers, taking its turn with other long reads.
async fn read(
    submission: &mut Submission,
    file: impl FnOnce(&FormData) -> ActionResult<Vec<u8>> + Send + 'static,
) -> ActionResult<Understood<Preview, RosterError>> {
    let actor = submission.actor().await?;
    let (site, typed) = (&submission.visit.site, submission.typed.clone());
    let sent = UploadForm::of(&typed);
    let confirmed = ConfirmForm::of(&typed);
    // The types that were checked mean nothing once another column gives them.
    let kinds_from = confirmed
        .kinds_from
        .given()
        .filter(|heading| column_menus::sent_for(&typed, heading) == KIND);
    let filter = Filter {
        kinds: kinds_from.map(|_| confirmed.kinds.all().map(str::to_owned).collect()),
        rows: confirmed.rows.checked()?,
        state: sent.state.given(),
        counties: sent
            .counties
            .text()
            .split([',', ';'])
            .map(|county| county.trim().to_owned())
            .collect(),
        all: sent.all.is_checked(),
    };
    let work = move |site: &Site| {
        let existing = site.app.write(&actor, hospitals::including_retired)?;
        let choices = column_menus::choices(site, &typed)?;
        let Understood { layout, outcome } =
            roster::understand(&file(&typed)?, &filter, &choices, &mut |_, _| {});
        if let (Err(error), []) = (&outcome, layout.columns.as_slice()) {
            return Err(upload::not_imported(error));
        }
        let preview = |roster: Roster| Preview {
            merge: roster::merge(&existing, roster.entries.clone()),
            roster,
            rows: filter.rows,
        };
        Ok(Understood { layout, outcome: outcome.map(preview) })
    };
    site.block_in_turn(work).await
}

async fn preview(AdminUpload(mut submission, file): AdminUpload<MAX_BYTES>) -> Page {
    let outcome = async {
        let copy = file.clone();
        let preview =
            read(&mut submission, |_| upload::require_chosen(&copy).map(|()| copy)).await?;
        Ok((preview, submission.visit.site.block(move |_| Ok(upload::pack(&file))).await?))
    };
    match outcome.await {
        Ok((read, packed)) => show_preview(submission, &read, &packed),
        Err(error) => submission.redraw_signing_in(|visit, _| upload_form(visit), &error),
    }
}

async fn confirm(AdminForm(mut submission): AdminForm<CARRIED_BYTES>) -> Page {
    let read = match read(&mut submission, |typed| upload::unpack(typed, MAX_BYTES)).await {
        Ok(read) => read,
        Err(error) => {
            return submission.redraw_signing_in(|visit, _| blank_form(visit, "Import"), &error);
        }
    };
    let (layout, typed) = (&read.layout, &submission.typed);
    let Some(preview) = read
        .outcome
        .as_ref()
        .ok()
        .filter(|preview| column_menus::is_confirmed(typed, layout, &preview.settings()))
    else {
        let packed = upload::packed_in(typed).to_owned();
        return show_preview(submission, &read, &packed);
    };
    let (entries, corrections) = (preview.roster.entries.clone(), layout.corrections());
    let action = move |tx: &mut Tx, typed: &FormData| {
        column_choices::remember(tx, corrections.clone())?;
        // Merged again under the lock, so that an edit made meanwhile is kept.
        let merge = roster::merge(&hospitals::including_retired(tx)?, entries.clone());
        import_checked(tx, merge, typed)
    };
    submission.act(|visit, typed| confirm_form(visit, layout, preview, typed), action).await
}

fn import_checked(
    tx: &mut Tx,
    Merge { mut added, changed, .. }: Merge,
    typed: &FormData,
) -> ActionResult<Done> {
    let sent = ConfirmForm::of(typed);
    let (checked, offered): (BTreeSet<HospitalId>, _) = (sent.add.checked()?, added.len());
    added.retain(|hospital| sent.add_all.is_checked() || checked.contains(&hospital.id));
    if added.len() < checked.len() {
        return Err(ActionError::Refused(
            "The hospitals have changed since the file was read. Check the list again.".to_owned(),
        ));
    }
    if offered > 0 && added.is_empty() && changed.is_empty() {
        return Err("must have at least one checked").at(ConfirmForm::add);
    }
    let message =
        format!("Added {} and updated {}.", plural(added.len(), "hospital"), changed.len());
    hospitals::import(tx, added, changed.into_iter().map(|changed| changed.hospital).collect())?;
    Ok(Done::saying(message).then(paths::SETTINGS))
}
