use std::collections::BTreeSet;

use chrono::NaiveTime;
use serde::{Deserialize, Deserializer, de::Error};

use crate::values::{FieldId, PollId, Role, Span, Tag, Timestamp, text};

#[derive(Debug, Clone, PartialEq)]
pub struct Poll {
    pub id: PollId,
    pub label: String,
    pub fields: Vec<Field>,
    pub window: Span,
    pub answered_by: Vec<Role>,
    pub stale_after: Span,
    /// Earliest first, and all before the deadline.
    pub remind_after: Vec<Span>,
    /// The policy's reminder times that are not before the deadline, and so are not used.
    pub late_reminders: Vec<Span>,
    pub refresh_every: Option<Span>,
    /// The local times at which it starts itself.
    pub daily_at: BTreeSet<NaiveTime>,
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

impl Poll {
    /// When a count that was given at that time stops being current.
    pub fn stale_at(&self, given_at: Timestamp) -> Timestamp {
        given_at + self.stale_after
    }

    pub fn is_stale(&self, given_at: Timestamp, now: Timestamp) -> bool {
        now >= self.stale_at(given_at)
    }

    /// What the author should know about reminders that the window leaves no room for.
    pub(super) fn warning(&self) -> Option<String> {
        (!self.late_reminders.is_empty()).then(|| {
            format!(
                "The poll `{}` has a `window` of {}, so a reminder after {} would not come before \
                 the deadline. One is sent at half the window instead. Set `remind_after` to choose \
                 your own times.",
                self.id,
                self.window,
                text::list(&self.late_reminders, "or"),
            )
        })
    }
}

impl PollId {
    /// The poll for emergency department beds, whose fields are the triage categories.
    pub fn mci() -> Self {
        Self::built_in("mci")
    }

    pub fn havbed() -> Self {
        Self::built_in("havbed")
    }

    pub fn has_baselines(&self) -> bool {
        *self == Self::havbed()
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
    #[serde(default, deserialize_with = "times_of_day")]
    daily_at: BTreeSet<NaiveTime>,
    tag: Option<Tag>,
    public: Option<bool>,
}

impl PollTable {
    /// The finished poll, or the key that it lacks.
    pub fn over(&self, built_in: Option<&Self>) -> Result<Poll, &'static str> {
        let (own, base) = (self.clone(), built_in.unwrap_or(self).clone());
        let window = own.window.or(base.window);
        let written = own.remind_after.or(base.remind_after).unwrap_or_default();
        let (remind_after, late_reminders) = fit_reminders(written, window.unwrap_or_default());
        Ok(Poll {
            label: own.label.or(base.label).ok_or("label")?,
            fields: own.fields.filter(|_| !own.id.is_mci()).or(base.fields).ok_or("fields")?,
            window: window.ok_or("window")?,
            answered_by: own.answered_by.or(base.answered_by).ok_or("answered_by")?,
            stale_after: own.stale_after.or(base.stale_after).ok_or("stale_after")?,
            remind_after,
            late_reminders,
            refresh_every: own.refresh_every.or(base.refresh_every),
            daily_at: own.daily_at,
            tag: own.tag,
            public: own.public.or(base.public).unwrap_or(false),
            id: own.id,
        })
    }
}

/// The reminders to send, and those that come too late. One at half the window stands in for those.
fn fit_reminders(written: Vec<Span>, window: Span) -> (Vec<Span>, Vec<Span>) {
    let (mut timely, late): (BTreeSet<_>, BTreeSet<_>) =
        written.into_iter().partition(|&after| after < window);
    if !late.is_empty() {
        timely.insert(Span::seconds(window.whole_seconds() / 2));
    }
    (timely.into_iter().collect(), late.into_iter().collect())
}

fn times_of_day<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeSet<NaiveTime>, D::Error> {
    let written = match toml::Value::deserialize(input)? {
        toml::Value::Array(list) => list,
        one => vec![one],
    };
    let parse = |time: &toml::Value| NaiveTime::parse_from_str(time.as_str()?, "%H:%M").ok();
    let times: Option<BTreeSet<_>> = written.iter().map(parse).collect();
    times.filter(|times| !times.is_empty()).ok_or_else(|| {
        D::Error::custom(
            "`daily_at` must be a 24-hour time in quotes, like \"08:00\", or a list of them",
        )
    })
}
