use chrono::NaiveTime;
use serde::{Deserialize, Deserializer, de::Error};

use crate::values::{FieldId, PollId, Role, Span, Tag};

#[derive(Debug, Clone, PartialEq)]
pub struct Poll {
    pub id: PollId,
    pub label: String,
    pub fields: Vec<Field>,
    pub window: Span,
    pub answered_by: Vec<Role>,
    pub stale_after: Span,
    /// Earliest first.
    pub remind_after: Vec<Span>,
    pub refresh_every: Option<Span>,
    pub daily_at: Option<NaiveTime>,
    pub tag: Option<Tag>,
    /// Whether anyone may see a hospital's counts. Otherwise only its own staff and the region's do.
    pub public: bool,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub id: FieldId,
    pub label: String,
}

impl PollId {
    /// The poll for emergency department beds, whose fields are the triage categories.
    pub fn mci() -> Self {
        Self::built_in("mci")
    }

    pub fn havbed() -> Self {
        Self::built_in("havbed")
    }

    pub fn is_mci(&self) -> bool {
        self.as_str() == "mci"
    }
}

/// A `[[poll]]` as written: one with a built-in id gives only the keys that it changes.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PollTable {
    pub id: PollId,
    label: Option<String>,
    pub fields: Option<Vec<Field>>,
    pub window: Option<Span>,
    pub answered_by: Option<Vec<Role>>,
    pub stale_after: Option<Span>,
    remind_after: Option<Vec<Span>>,
    pub refresh_every: Option<Span>,
    #[serde(default, deserialize_with = "time_of_day")]
    daily_at: Option<NaiveTime>,
    tag: Option<Tag>,
    public: Option<bool>,
}

impl PollTable {
    /// The finished poll, or the key that it lacks.
    pub fn over(&self, built_in: Option<&Self>) -> Result<Poll, &'static str> {
        let (own, base) = (self.clone(), built_in.unwrap_or(self).clone());
        let mut remind_after = own.remind_after.or(base.remind_after).unwrap_or_default();
        remind_after.sort();
        remind_after.dedup();
        Ok(Poll {
            label: own.label.or(base.label).ok_or("label")?,
            fields: own.fields.filter(|_| !own.id.is_mci()).or(base.fields).ok_or("fields")?,
            window: own.window.or(base.window).ok_or("window")?,
            answered_by: own.answered_by.or(base.answered_by).ok_or("answered_by")?,
            stale_after: own.stale_after.or(base.stale_after).ok_or("stale_after")?,
            remind_after,
            refresh_every: own.refresh_every.or(base.refresh_every),
            daily_at: own.daily_at,
            tag: own.tag,
            public: own.public.or(base.public).unwrap_or(false),
            id: own.id,
        })
    }
}

fn time_of_day<'de, D: Deserializer<'de>>(input: D) -> Result<Option<NaiveTime>, D::Error> {
    let time = String::deserialize(input)
        .ok()
        .and_then(|text| NaiveTime::parse_from_str(&text, "%H:%M").ok());
    time.map(Some).ok_or_else(|| {
        D::Error::custom("`daily_at` must be a 24-hour time in quotes, like \"08:00\"")
    })
}
