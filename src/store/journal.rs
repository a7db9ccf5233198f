use diesel::{
    dsl::sql,
    prelude::*,
    sql_types::{Bool, Text},
};

use super::{Db, Stored, column::Column, schema::journal};
use crate::{
    rules::facts::{Entry, Redaction, Topic},
    values::{EntryId, HospitalId, Timestamp},
};

diesel::define_sql_function!(fn lower(text: Text) -> Text);

#[derive(Debug, Clone, Default)]
pub struct JournalSearch {
    /// Looked for in the summary and in the actor's name, and as the whole address.
    pub words: Option<String>,
    pub topic: Option<Topic>,
    pub hospital: Option<HospitalId>,
    pub from: Option<Timestamp>,
    pub until: Option<Timestamp>,
    pub before: Option<EntryId>,
}

impl Db {
    /// Newest first.
    pub(super) fn timeline(&mut self, limit: i64) -> Stored<Vec<Entry>> {
        // Written out, and not bound, or the index of just these topics could not be used.
        let topics = itertools::join(Topic::TIMELINE.map(|topic| format!("'{topic}'")), ", ");
        let shown = journal::table.filter(sql::<Bool>(&format!("topic IN ({topics})")));
        self.rows(shown.order(journal::id.desc()).limit(limit))
    }

    /// The database takes one stretch at a time, and only once it has the row that permits it.
    pub fn redact_entry(&mut self, permit: &Redaction, redacted: &Entry) -> Stored<()> {
        self.insert(permit)?;
        self.flush()?;
        self.update(redacted)?;
        self.flush()
    }

    /// Newest first.
    pub fn search_journal(&mut self, search: &JournalSearch, limit: i64) -> Stored<Vec<Entry>> {
        let mut found = journal::table
            .filter(journal::id.lt(search.before.map_or(i64::MAX, |id| id.0)))
            .into_boxed();
        if let Some(words) = &search.words {
            // Lowered by the database on both sides, because SQLite lowers only ASCII.
            let pattern =
                format!("%{}%", words.replace('!', "!!").replace('%', "!%").replace('_', "!_"));
            let in_summary = lower(journal::summary).like(lower(pattern.clone())).escape('!');
            let in_name = lower(journal::actor).like(lower(pattern)).escape('!');
            found = found.filter(in_summary.or(in_name).or(journal::address.eq(words.clone())));
        }
        if let Some(topic) = search.topic {
            found = found.filter(journal::topic.eq(topic.raw()));
        }
        if let Some(hospital) = &search.hospital {
            found = found.filter(journal::hospital.eq(hospital.raw()));
        }
        if let Some(from) = search.from {
            found = found.filter(journal::at.ge(from.raw()));
        }
        if let Some(until) = search.until {
            found = found.filter(journal::at.lt(until.raw()));
        }
        self.rows(found.order(journal::id.desc()).limit(limit))
    }
}
