//! What the previews of lists share: a menu for each column, and noticing that one was changed.

use std::fmt::Debug;

use crate::{
    actions::ActionResult,
    exchange::sheet::{Choices, ColumnUse, Layout},
    values::{
        Digest,
        text::{slug, with_quotation_marks},
    },
    web::{
        Site,
        forms::{Choice, Field, Form, FormData, form_fields},
    },
};

const PREFIX: &str = "column.";
pub const READ_AGAIN: &str = "Read it again";

form_fields! {
    struct PreviewForm { read_as, again }
}

pub fn choices(site: &Site, typed: &FormData) -> ActionResult<Choices> {
    Ok(Choices::new(typed.under(PREFIX), site.app.store.read(|db| db.all())?))
}

/// The field that the menu for this heading was sent with.
pub fn sent_for<'a>(typed: &'a FormData, heading: &str) -> &'a str {
    typed.text(&name_for(heading))
}

fn name_for(heading: &str) -> String {
    format!("{PREFIX}{}", slug(heading))
}

/// As if the menus had been sent as they stand.
pub fn fill(typed: &mut FormData, layout: &Layout) {
    layout.columns.iter().for_each(|column| typed.set(&name_for(&column.heading), &column.field));
}

/// Columns that are plainly of no use are folded away, unless the list was refused.
pub fn with_menus(form: Form, layout: &Layout, is_refused: bool) -> Form {
    let menu = |column: &ColumnUse| {
        let fields = layout.fields.iter().map(|(name, label)| Choice::new(name, label));
        let field = Field::select(
            name_for(&column.heading),
            format!("Column “{}”", column.heading),
            fields,
        );
        let doubt = column.doubt.iter().map(|doubt| format!("⚠ {}.", with_quotation_marks(doubt)));
        let hint = itertools::join(doubt.chain([column.samples.join(" · ")]), " ");
        let field = field.blank_means("Not used").filled(&column.field);
        let field = if hint.is_empty() { field } else { field.hint(hint) };
        if column.field.is_none() && column.doubt.is_none() && !is_refused {
            field.tucked()
        } else {
            field
        }
    };
    form.fields(layout.columns.iter().map(menu)).tucked_under("Columns that are not used")
}

/// For a form that imports. `settings` is whatever else in it changes how the file is read.
pub fn confirming(form: Form, layout: &Layout, settings: &impl Debug) -> Form {
    with_menus(form, layout, false)
        .hide(PreviewForm::read_as, digest(layout, settings))
        .or_button(PreviewForm::again, READ_AGAIN)
}

/// Nobody imports what they have not seen: a changed menu shows the preview again.
pub fn is_confirmed(typed: &FormData, layout: &Layout, settings: &impl Debug) -> bool {
    let sent = PreviewForm::of(typed);
    !sent.again.is_checked() && sent.read_as.text() == digest(layout, settings)
}

fn digest(layout: &Layout, settings: &impl Debug) -> String {
    let fields: Vec<_> = layout.columns.iter().map(|column| &column.field).collect();
    Digest::of(format!("{fields:?} {settings:?}").as_bytes()).0
}

/// For the top of a preview.
pub fn doubts(layout: &Layout) -> impl Iterator<Item = String> {
    layout.doubts().map(|doubt| format!("The column {doubt}"))
}
