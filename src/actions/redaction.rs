//! Removing words, such as a patient's name, from wherever they were stored or copied.
//!
//! The search reads the whole history, so it runs before the region's lock is taken.

use std::collections::{BTreeMap, BTreeSet};

use super::{ActionResult, AtField, Tx, input::required_name};
use crate::{
    rules::{
        facts::*,
        redaction::{FreeText, SHORTEST, Words},
    },
    store::{Db, Record, Stored},
    values::{Digest, EntryId, Word, text},
};

const PAGE: i64 = 2000;
/// Bounds the time for which a redaction holds the lock.
const MOST_RECORDS: usize = 5000;
/// Bounds the page on which each is checked.
const MOST_TEXTS: usize = 200;

/// One text that has the words, however many records hold it.
#[derive(Clone)]
pub struct Passage {
    pub id: String,
    pub text: String,
    /// How many records of each kind.
    pub kinds: BTreeMap<&'static str, usize>,
}

/// What a search found.
pub struct Found {
    words: Words,
    pub passages: Vec<Passage>,
    records: usize,
    /// The search stopped at a limit. Another will find the rest, once these are gone.
    pub is_partial: bool,
    tables: Vec<Box<dyn FoundIn>>,
}

pub fn words(typed: &str) -> ActionResult<Words> {
    let typed = required_name("words", typed)?;
    if typed.chars().count() < SHORTEST {
        return Err(format!("must be at least {SHORTEST} characters")).at("words");
    }
    Words::new(&typed).map_err(|_| "are too many. Remove a few at a time").at("words")
}

pub fn search(db: &mut Db, words: Words) -> Stored<Found> {
    let mut found =
        Found { words, passages: Vec::new(), records: 0, is_partial: false, tables: Vec::new() };
    // What was typed comes before its copies.
    let tables = [
        look::<Posting>,
        look::<Incident>,
        look::<Notice>,
        look::<Reply>,
        look::<Survey>,
        look::<Schedule>,
        look::<SurveyAnswer>,
        look::<LogNote>,
        look::<PacketComment>,
        look::<StateReport>,
        look::<Report>,
        look::<Transport>,
        look::<Unit>,
        look::<SuspendedPeriod>,
        look::<Duty>,
        look::<Message>,
        look::<Entry>,
        look::<Receipt>,
    ];
    tables.into_iter().try_for_each(|look| look(db, &mut found))?;
    Ok(found)
}

fn id_of(text: &str) -> String {
    Digest::of(text.as_bytes()).0.chars().take(16).collect()
}

fn texts_with(record: &mut impl FreeText, words: &Words) -> BTreeSet<String> {
    let mut texts = BTreeSet::new();
    record.each_text(&mut |text| texts.extend(words.are_in(text).then(|| text.clone())));
    texts
}

fn look<R: Redactable>(db: &mut Db, found: &mut Found) -> Stored<()> {
    let mut table = Table::<R> { ids: Vec::new(), last_read: None };
    loop {
        let page = R::page(db, table.last_read.as_ref(), PAGE)?;
        let Some(last) = page.last() else { break };
        table.last_read = Some(last.id());
        for mut record in page {
            let texts = texts_with(&mut record, &found.words);
            if !texts.is_empty() && found.add(R::KIND, texts) {
                table.ids.push(record.id());
            }
        }
    }
    found.tables.push(Box::new(table));
    Ok(())
}

impl Found {
    /// Whether there was room for this record.
    fn add(&mut self, kind: &'static str, texts: BTreeSet<String>) -> bool {
        let is_new = |text: &&String| self.passages.iter().all(|known| known.text != **text);
        if self.records >= MOST_RECORDS
            || self.passages.len() + texts.iter().filter(is_new).count() > MOST_TEXTS
        {
            self.is_partial = true;
            return false;
        }
        self.records += 1;
        for text in texts {
            match self.passages.iter_mut().find(|known| known.text == text) {
                Some(known) => *known.kinds.entry(kind).or_default() += 1,
                None => self.passages.push(Passage {
                    id: id_of(&text),
                    text,
                    kinds: [(kind, 1)].into(),
                }),
            }
        }
        true
    }
}

/// Removes the words from what was found, and from any copy made since. `spared` has the ids of passages
/// to leave. Returns how many records changed.
pub fn redact(
    tx: &mut Tx,
    found: &Found,
    spared: &BTreeSet<String>,
    reason: &str,
) -> ActionResult<usize> {
    tx.require_admin()?;
    let reason = required_name("reason", reason)?;
    if found.words.are_in(&reason) {
        return Err("must not have the words in it, because it is kept for good").at("reason");
    }
    let (mut counts, mut entries, mut plans) = (Vec::new(), Vec::new(), Vec::new());
    for table in &found.tables {
        let plan = table.plan(tx.db, &found.words, spared)?;
        counts.extend((plan.records > 0).then(|| format!("{} ({})", plan.kind, plan.records)));
        entries.extend(plan.entries.iter().map(EntryId::to_string));
        plans.push(plan);
    }
    let records = plans.iter().map(|plan| plan.records).sum();
    if records == 0 {
        return Ok(0);
    }
    let entries = if entries.is_empty() {
        String::new()
    } else {
        format!(". Entries: {}", entries.join(", "))
    };
    let summary = format!(
        "Redacted text in {}: {}{entries}. Reason: {reason}",
        text::plural(records, "record"),
        counts.join(", ")
    );
    let recorded_in = tx.db.next_id::<Entry>()?;
    tx.record(tx.entry(Topic::Privacy, summary))?;
    plans.into_iter().try_for_each(|plan| (plan.carry_out)(tx.db, recorded_in))?;
    tx.ambulances_changed(None);
    // What follows from this write must not copy the words back from before.
    tx.situation = tx.db.situation(tx.policy())?;
    Ok(records)
}

/// The records of one kind that a search found.
struct Table<R: Record> {
    ids: Vec<R::Id>,
    last_read: Option<R::Id>,
}

struct Plan<'a> {
    kind: &'static str,
    records: usize,
    entries: Vec<EntryId>,
    carry_out: CarryOut<'a>,
}

/// It is given the entry that records the redaction.
type CarryOut<'a> = Box<dyn FnOnce(&mut Db, EntryId) -> Stored<()> + 'a>;

trait FoundIn: Send + Sync {
    fn plan<'a>(
        &self,
        db: &mut Db,
        words: &'a Words,
        spared: &'a BTreeSet<String>,
    ) -> Stored<Plan<'a>>;
}

impl<R: Redactable> FoundIn for Table<R> {
    fn plan<'a>(
        &self,
        db: &mut Db,
        words: &'a Words,
        spared: &'a BTreeSet<String>,
    ) -> Stored<Plan<'a>> {
        let mut records = R::page(db, self.last_read.as_ref(), PAGE)?;
        for id in self.ids.iter().rev() {
            records.splice(0..0, db.find::<R>(id)?);
        }
        let goes = move |text: &str| !spared.contains(&id_of(text));
        records.retain_mut(|record| texts_with(record, words).iter().any(|text| goes(text)));
        Ok(Plan {
            kind: R::KIND,
            records: records.len(),
            entries: records.iter().filter_map(R::entry).collect(),
            carry_out: Box::new(move |db, recorded_in| {
                records
                    .into_iter()
                    .try_for_each(|record| record.redact(db, words, &goes, recorded_in))
            }),
        })
    }
}

trait Redactable: Record<Id: Send + Sync> + FreeText {
    fn entry(&self) -> Option<EntryId> {
        None
    }

    fn redact(
        mut self,
        db: &mut Db,
        words: &Words,
        goes: &dyn Fn(&str) -> bool,
        _: EntryId,
    ) -> Stored<()> {
        self.each_text(&mut |text| {
            if goes(text) {
                words.remove_from(text);
            }
        });
        db.update(&self)
    }
}

macro_rules! updated_in_place {
    ($($record:ident),+) => {$(impl Redactable for $record {})+};
}

updated_in_place!(
    Posting,
    Incident,
    Notice,
    Reply,
    Survey,
    Schedule,
    SurveyAnswer,
    LogNote,
    PacketComment,
    StateReport,
    Report,
    Transport,
    Unit,
    SuspendedPeriod,
    Duty,
    Message,
    Receipt
);

impl Redactable for Entry {
    fn entry(&self) -> Option<EntryId> {
        Some(self.id)
    }

    fn redact(
        mut self,
        db: &mut Db,
        words: &Words,
        goes: &dyn Fn(&str) -> bool,
        recorded_in: EntryId,
    ) -> Stored<()> {
        let length = |text: &str| text.chars().count() as i64;
        for &field in EntryField::ALL {
            let Some(mut text) = self.text_mut(field).filter(|text| goes(text)).cloned() else {
                continue;
            };
            for place in words.places_in(&text) {
                let permit = Redaction {
                    id: db.next_id::<Redaction>()?,
                    entry: self.id,
                    field,
                    length_before: length(&text),
                    kept: length(&text[..place.start]),
                    removed: length(&text[place.clone()]),
                    recorded_in,
                };
                text.replace_range(place, Redaction::MARK);
                self.text_mut(field).into_iter().for_each(|stored| stored.clone_from(&text));
                db.redact_entry(&permit, &self)?;
            }
        }
        Ok(())
    }
}
