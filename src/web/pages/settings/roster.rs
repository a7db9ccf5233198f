//! Uploading a roster: a preview that changes nothing, and then the import of what was checked.

use crate::web::{forms::form_fields, paths};
use std::collections::{BTreeMap, BTreeSet};

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AdminUpload},
    section::{Row, Section},
};
use crate::{
    actions::{ActionError, ActionResult, AtField, Tx, hospitals},
    exchange::{
        roster::{self, Filter, Merge, Roster, SkipReason},
        sheet::MAX_BYTES,
    },
    rules::facts::Hospital,
    values::{
        HospitalId,
        text::{self, plural},
    },
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Submission, upload},
        respond::Page,
        visit::Visit,
    },
};

const CARRIED_BYTES: usize = upload::room_to_carry(MAX_BYTES);
/// More skipped rows than this, for one reason, are counted and not listed.
const LISTED: usize = 200;

form_fields! {
    struct UploadForm { state, counties, all }
    struct ConfirmForm { add, add_all }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::HOSPITAL_LIST, web::get().to(show))
        .route(paths::HOSPITAL_LIST, web::post().to(preview))
        .route(paths::CONFIRM_HOSPITAL_LIST, web::post().to(confirm));
}

struct Preview {
    roster: Roster,
    merge: Merge,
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
        .file("File", "CSV, TSV or xlsx.", MAX_BYTES)
        .fields([
            Field::text(UploadForm::state, "Only this state")
                .hint("Like CA or Maryland.")
                .optional(),
            Field::text(UploadForm::counties, "Only these counties")
                .hint("With commas between.")
                .optional(),
            Field::checkbox(
                UploadForm::all,
                "Also list closed facilities, and those with no emergency department",
            ),
        ])
}

/// Reads the roster off the async workers, taking its turn with other long reads.
async fn read(
    submission: &mut Submission,
    file: impl FnOnce(&FormData) -> ActionResult<Vec<u8>> + Send + 'static,
) -> ActionResult<Preview> {
    let actor = submission.actor().await?;
    let (site, typed) = (&submission.visit.site, submission.typed.clone());
    let sent = UploadForm::of(&typed);
    let filter = Filter {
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
        let roster = roster::read(&file(&typed)?, &filter)
            .map_err(|error| ActionError::invalid("file", format!("was not imported. {error}")))?;
        Ok(Preview { merge: roster::merge(&existing, roster.entries.clone()), roster })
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
    let (preview, packed) = match outcome.await {
        Ok(read) => read,
        Err(error) => return submission.redraw_signing_in(|visit, _| upload_form(visit), &error),
    };
    let (visit, Merge { added, changed, unchanged }) = (&submission.visit, &preview.merge);
    let mut page = Section::new(visit, "Check the hospital list").intro(format!(
        "Nothing has changed yet. The file has {}, {} to update and {} already on record. {} skipped.",
        plural(added.len(), "new hospital"),
        changed.len(),
        unchanged.len(),
        plural(preview.roster.skipped.len(), "row"),
    ));
    page = page.rows(
        "To be updated",
        changed.iter().map(|changed| {
            Row::new(&changed.hospital.name).detail([text::label_from_id(&changed.what)])
        }),
    );
    page = if added.is_empty() && changed.is_empty() {
        page.link("Upload another file", paths::HOSPITAL_LIST)
    } else {
        let form = confirm_form(visit, &preview).carrying(&packed);
        let sent = UploadForm::of(&submission.typed);
        let filter = [sent.state, sent.counties, sent.all].into_iter();
        page.form(filter.fold(form, |form, input| form.hide(input.name, input.text())))
    };
    let known = unchanged.iter().map(|hospital| {
        format!("{}{}", hospital.name, hospital.retired_at.map_or("", |_| " (retired)"))
    });
    page = page.folded(format!("{} already on record", unchanged.len()), known.collect());
    skipped(&preview.roster)
        .into_iter()
        .fold(page, |page, (heading, lines)| page.folded(heading, lines))
        .show()
}

/// A heading and some rows for each reason.
fn skipped(roster: &Roster) -> Vec<(String, Vec<String>)> {
    let mut by_reason: BTreeMap<&SkipReason, Vec<_>> = BTreeMap::new();
    roster.skipped.iter().for_each(|row| by_reason.entry(&row.why).or_default().push(row));
    let mut groups = Vec::new();
    for (why, rows) in by_reason {
        let lines = rows.iter().take(LISTED).map(|row| format!("Row {}: {}", row.row, row.name));
        let more = (rows.len() > LISTED).then(|| format!("And {} more", rows.len() - LISTED));
        groups.push((format!("{} skipped: {why}", rows.len()), lines.chain(more).collect()));
    }
    groups
}

fn confirm_form(visit: &Visit, Preview { roster, merge }: &Preview) -> Form {
    let form = visit
        .form("confirm", paths::CONFIRM_HOSPITAL_LIST, "Import")
        .titled("Confirm the import")
        .leading_back_to(visit, paths::HOSPITAL_LIST);
    if merge.added.is_empty() {
        return form;
    }
    let choice = |hospital: &Hospital| {
        let tags = hospital.tags.iter().map(|tag| visit.policy().tag_label(tag));
        let details = hospital
            .address
            .iter()
            .cloned()
            .chain(hospital.phone.iter().map(ToString::to_string))
            .chain(tags);
        Choice::new(&hospital.id, &hospital.name)
            .hint(Some(itertools::join(details, " · ")).filter(|hint| !hint.is_empty()))
    };
    let mut added: Vec<_> = merge.added.iter().collect();
    added.sort_by_cached_key(|hospital| hospital.name.to_lowercase());
    let boxes = Field::checkboxes(
        ConfirmForm::add,
        "Hospitals that receive your ambulances",
        added.iter().copied().map(choice),
    );
    if roster.tells_who_has_an_ed {
        let boxes = boxes.hint("Uncheck any that your ambulances do not go to.");
        form.field(boxes.filled(added.iter().map(|hospital| &hospital.id)))
    } else {
        let boxes =
            boxes.hint("Check each one. The file does not say who has an emergency department.");
        let all = format!("All {} on this list receive our ambulances", added.len());
        form.fields([boxes, Field::checkbox(ConfirmForm::add_all, &all)])
    }
}

async fn confirm(AdminForm(mut submission): AdminForm<CARRIED_BYTES>) -> Page {
    let preview = match read(&mut submission, |typed| upload::unpack(typed, MAX_BYTES)).await {
        Ok(preview) => preview,
        Err(error) => {
            return submission.redraw_signing_in(
                |visit, _| visit.form("confirm", paths::CONFIRM_HOSPITAL_LIST, "Import"),
                &error,
            );
        }
    };
    let entries = preview.roster.entries.clone();
    let action = move |tx: &mut Tx, typed: &FormData| {
        // Merged again under the lock, so that an edit made meanwhile is kept.
        let merge = roster::merge(&hospitals::including_retired(tx)?, entries.clone());
        import_checked(tx, merge, typed)
    };
    submission.act(|visit, _| confirm_form(visit, &preview), action).await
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
