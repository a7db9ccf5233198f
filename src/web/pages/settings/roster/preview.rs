//! The page that shows what importing a roster would do, with the form that confirms it.

use std::collections::{BTreeMap, BTreeSet};

use super::{ConfirmForm, KIND, UploadForm, area_fields};
use crate::{
    exchange::{
        roster::{Merge, Roster, RosterError, SkipReason},
        sheet::{Layout, Understood},
    },
    rules::facts::Hospital,
    values::text::{self, plural, sort_key},
    web::{
        forms::{Choice, Field, Form, FormData, Submission},
        pages::{
            column_menus::{self, READ_AGAIN},
            settings::section::{Row, Section, shortened},
        },
        paths,
        respond::Page,
        visit::Visit,
    },
};

pub(super) struct Preview {
    pub roster: Roster,
    pub merge: Merge,
    /// Those that were kept, of the rows to decide on.
    pub rows: BTreeSet<usize>,
}

impl Preview {
    /// What changes how the file is read, besides its columns.
    pub fn settings(&self) -> impl std::fmt::Debug {
        (&self.roster.kinds, &self.rows)
    }
}

pub(super) fn show_preview(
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
            let form = form.with_problem(error);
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
        let lines = rows.iter().map(|row| format!("Row {}: {}", row.row, row.name));
        groups.push((format!("{} skipped: {why}", rows.len()), shortened(lines)));
    }
    groups
}

pub(super) fn blank_form(visit: &Visit, button: &str) -> Form {
    visit
        .form("confirm", paths::CONFIRM_HOSPITAL_LIST, button)
        .titled("Confirm the import")
        .leading_back_to(visit, paths::HOSPITAL_LIST)
}

pub(super) fn confirm_form(
    visit: &Visit,
    layout: &Layout,
    preview: &Preview,
    typed: &FormData,
) -> Form {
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
