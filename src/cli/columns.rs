//! What the imports share: showing how a list's columns were understood, and `--column`.

use std::fmt::Display;

use super::{Outcome, say};
use crate::{
    actions::App,
    exchange::sheet::{Choices, Layout, Understood},
    values::text,
};

/// More lines than this are counted and not listed.
pub const LISTED: usize = 100;

#[derive(clap::Args)]
pub struct Columns {
    /// What a column is, or `ignore`. Remembered for files with the same headings. Can be repeated
    #[arg(long, env = "BAYBOARD_COLUMN", value_name = "HEADING=FIELD", value_parser = heading_and_field)]
    column: Vec<(String, String)>,
}

fn heading_and_field(typed: &str) -> Result<(String, String), &'static str> {
    let (heading, field) = typed.rsplit_once('=').ok_or("write it like \"Direct line=phone\"")?;
    Ok((heading.to_owned(), field.to_owned()))
}

impl Columns {
    /// Has `read` read the file with these choices and the remembered ones, and prints the columns.
    pub fn read<T, E: Display>(
        &self,
        app: &App,
        read: impl FnOnce(&Choices) -> Understood<T, E>,
    ) -> Outcome<(Layout, T)> {
        let given = self.column.iter().map(|(heading, field)| (heading.as_str(), field.as_str()));
        let choices = Choices::new(given, app.store.read(|db| db.all())?);
        let Understood { layout, outcome } = read(&choices);
        if !layout.columns.is_empty() {
            layout.require_headings_of(&choices)?;
            show(&layout);
        }
        Ok((layout, outcome.map_err(|error| error.to_string())?))
    }
}

fn show(layout: &Layout) {
    let width = layout
        .columns
        .iter()
        .map(|column| column.heading.chars().count())
        .max()
        .unwrap_or(0)
        .min(32);
    say("Columns:");
    for column in &layout.columns {
        let (field, samples) = (
            column.field.as_deref().unwrap_or("not used"),
            column.samples.join(" | ").replace(char::is_control, " "),
        );
        say(format!(
            "  {:width$}  {field:16}  {samples}",
            column.heading.replace(char::is_control, " ")
        )
        .trim_end());
    }
    layout.doubts().for_each(|doubt| say(format_args!("Warning: {doubt}")));
    let fields = itertools::join(layout.fields.iter().map(|(name, _)| name), ", ");
    say(format_args!(
        "To change one, add --column HEADING=FIELD. The fields are {fields} and ignore.\n"
    ));
}

pub fn some_of(lines: &[String]) {
    for line in text::first_lines(lines.iter().cloned(), LISTED, "and") {
        say(format_args!("  {line}"));
    }
}

/// Nothing is said of an empty list.
pub fn list(heading: impl Display, lines: &[String]) {
    if !lines.is_empty() {
        say(heading);
        some_of(lines);
    }
}
