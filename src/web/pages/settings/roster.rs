//! Uploading a roster: a preview that changes nothing, and then the import of what was checked.

use crate::values::text::sort_key;
use crate::web::{forms::form_fields, paths};
use std::collections::{BTreeMap, BTreeSet};

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AdminUpload},
    section::{Row, Section},
};
use crate::{
    actions::{ActionError, ActionResult, AtField, Tx, column_choices, hospitals},
    exchange::{
        roster::{self, Filter, Merge, Roster, RosterError, SkipReason},
        sheet::{Layout, MAX_BYTES, Understood},
    },
    rules::facts::Hospital,
    values::{
        HospitalId,
        text::{self, plural},
    },
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Submission, upload},
        pages::column_menus::{self, READ_AGAIN},
        respond::Page,
        visit::Visit,
    },
};

const CARRIED_BYTES: usize = upload::room_to_carry(MAX_BYTES);
/// More skipped rows than this, for one reason, are counted and not listed.
const LISTED: usize = 200;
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

struct Preview {
    roster: Roster,
    merge: Merge,
    /// Those that were kept, of the rows to decide on.
    rows: BTreeSet<usize>,
}

impl Preview {
    fn settings(&self) -> impl std::fmt::Debug {
        (&self.roster.kinds, &self.rows)
    }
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
        .file("File", "CSV, xlsx, xls or ods.", MAX_BYTES)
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
            return Err(ActionError::invalid("file", format!("was not imported. {error}")));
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

fn show_preview(
    submission: Submission,
    read: &Understood<Preview, RosterError>,
    packed: &str,
) -> Page {
    let typed = submission.typed.clone();
    submission.show(|visit| preview_page(visit, &typed, read, packed))
}

fn preview_page(
    visit: &Visit,
    typed: &FormData,
    Understood { layout, outcome }: &Understood<Preview, RosterError>,
    packed: &str,
) -> Page {
    let sent = UploadForm::of(typed);
    let page = Section::new(visit, "Check the hospital list");
    let carrying = |form: Form| form.carrying(packed).hide(UploadForm::all, sent.all.text());
    let preview = match outcome {
        Ok(preview) => preview,
        Err(error) => {
            let form = blank_form(visit, READ_AGAIN)
                .titled("How to read it")
                .fields(area_fields())
                .prefilled(typed);
            let form = form.with_problem(text::with_quotation_marks(&error.to_string()));
            return page
                .intro("Nothing has changed.")
                .form(carrying(column_menus::with_menus(form, layout, true)))
                .show();
        }
    };
    let Merge { added, changed, unchanged } = &preview.merge;
    let form = carrying(confirm_form(visit, layout, preview, typed));
    let mut page = page
        .intro(format!(
            "Nothing has changed yet. The file has {}, {} to update and {} already on record. {} skipped.",
            plural(added.len(), "new hospital"),
            changed.len(),
            unchanged.len(),
            plural(preview.roster.skipped.len(), "row"),
        ))
        .warnings(column_menus::doubts(layout).chain(preview.roster.warnings.0.iter().cloned()))
        .rows("To be updated", changed.iter().map(|changed| Row::new(&changed.hospital.name).detail([text::label_from_id(&changed.what)])))
        .form([sent.state, sent.counties].iter().fold(form, |form, input| form.hide(input.name, input.text())));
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

fn blank_form(visit: &Visit, button: &str) -> Form {
    visit
        .form("confirm", paths::CONFIRM_HOSPITAL_LIST, button)
        .titled("Confirm the import")
        .leading_back_to(visit, paths::HOSPITAL_LIST)
}

fn confirm_form(visit: &Visit, layout: &Layout, preview: &Preview, typed: &FormData) -> Form {
    let Preview { roster, merge, rows } = preview;
    let mut form = blank_form(visit, "Import");
    if !merge.added.is_empty() {
        form = form.fields(hospital_boxes(visit, preview, typed));
    }
    if !roster.to_decide.is_empty() {
        let each = roster.to_decide.iter().map(|row| {
            Choice::new(row.row, &row.name)
                .hint(Some(text::with_quotation_marks(&format!("Row {}: {}", row.row, row.why))))
        });
        let boxes = Field::checkboxes(ConfirmForm::rows, "Rows to decide on", each);
        form = form.field(
            boxes
                .hint(
                    "Each contradicts itself. Check those that take ambulances, and read it again.",
                )
                .filled(rows),
        );
    }
    if let Some(column) = layout
        .columns
        .iter()
        .find(|column| column.field.as_deref() == Some(KIND))
        .filter(|_| !UploadForm::of(typed).all.is_checked())
    {
        let each = roster
            .kinds
            .iter()
            .map(|kind| Choice::new(&kind.name, format!("{} ({})", kind.name, kind.rows)));
        let kept = roster.kinds.iter().filter(|kind| kind.is_kept).map(|kind| &kind.name);
        form = form
            .field(
                Field::checkboxes(ConfirmForm::kinds, "Types of facility to keep", each)
                    .filled(kept),
            )
            .hide(ConfirmForm::kinds_from, &column.heading);
    }
    column_menus::confirming(form, layout, &preview.settings())
}

fn hospital_boxes(
    visit: &Visit,
    Preview { roster, merge, .. }: &Preview,
    typed: &FormData,
) -> Vec<Field> {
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
    added.sort_by_cached_key(|hospital| sort_key(&hospital.name));
    let boxes = Field::checkboxes(
        ConfirmForm::add,
        "Hospitals that receive your ambulances",
        added.iter().copied().map(choice),
    );
    // Reading it again keeps what was checked.
    let sent = ConfirmForm::of(typed);
    let checked: BTreeSet<_> = sent.add.all().collect();
    let is_fresh = added.iter().all(|hospital| !checked.contains(hospital.id.as_str()));
    let is_checked = |hospital: &&&Hospital| {
        checked.contains(hospital.id.as_str()) || is_fresh && roster.tells_who_has_an_ed
    };
    let boxes = boxes.filled(added.iter().filter(is_checked).map(|hospital| &hospital.id));
    if roster.tells_who_has_an_ed {
        return vec![boxes.hint("Uncheck any that your ambulances do not go to.")];
    }
    let all = format!("All {} on this list receive our ambulances", added.len());
    vec![
        boxes.hint("Check each one. The file does not say who has an emergency department."),
        Field::checkbox(ConfirmForm::add_all, &all).filled(sent.add_all.given()),
    ]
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
