//! How each kind of value is kept in a column.

use std::{collections::BTreeSet, net::IpAddr};

use chrono::{Datelike, NaiveDate, NaiveDateTime};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::{StoreError, Stored};
use crate::{
    policy::{DutyEvent, DutyOwner, Patient, Severity},
    rules::facts::*,
    values::*,
};

pub trait Column: Sized {
    type Raw;

    fn raw(&self) -> Self::Raw;
    fn from_raw(raw: Self::Raw) -> Stored<Self>;
    fn field(&self, name: &'static str) -> StoredField;
}

/// One field of a record, for the audit of an edit.
pub struct StoredField {
    pub name: &'static str,
    /// Only for comparing: it may be a secret.
    pub stored: Option<String>,
    pub shown: String,
}

pub(super) fn raws<'a, T: Column + 'a>(values: impl IntoIterator<Item = &'a T>) -> Vec<T::Raw> {
    values.into_iter().map(Column::raw).collect()
}

fn corrupt(error: impl ToString) -> StoreError {
    StoreError::Corrupt(error.to_string())
}

macro_rules! columns {
    ($raw:ty, $to:expr, $from:expr; $($kind:ty),+) => {
        columns!($raw, $to, $from, |value| value.raw().to_string(); $($kind),+);
    };
    ($raw:ty, $to:expr, $from:expr, $show:expr; $($kind:ty),+) => {$(
        impl Column for $kind {
            type Raw = $raw;

            fn raw(&self) -> $raw {
                let to: fn(&Self) -> $raw = $to;
                to(self)
            }

            fn from_raw(raw: $raw) -> Stored<Self> {
                let from: fn($raw) -> Stored<Self> = $from;
                from(raw)
            }

            fn field(&self, name: &'static str) -> StoredField {
                let show: fn(&Self) -> String = $show;
                StoredField { name, stored: Some(self.raw().to_string()), shown: show(self) }
            }
        }
    )+};
}

columns!(Self, Clone::clone, Ok; String, i64, f64, bool);
columns!(NaiveDateTime, |time| time.utc().naive_utc(), |time| Ok(time.and_utc().into()); Timestamp);
columns!(i64, |date| date.num_days_from_ce().into(),
    |days| i32::try_from(days).ok().and_then(Self::from_num_days_from_ce_opt).ok_or_else(|| corrupt("no such day")); NaiveDate);
columns!(i64, |count| count.get().into(), |number| number.try_into().map_err(corrupt); Count);
columns!(i64, |priority| *priority as i64, |number| Self::from_repr(number).ok_or_else(|| corrupt("unknown priority")); Priority);
columns!(i64, |span| span.whole_seconds(), |seconds| format!("{seconds}s").parse().map_err(corrupt); Span);
columns!(String, |secret| secret.expose().to_owned(), |text| Ok(text.into()), |_| "a secret".to_owned(); Secret);
columns!(String, |url| url.expose().to_owned(), |text| Ok(text.into()), PrivateUrl::host; PrivateUrl);
columns!(String, |digest| digest.0.clone(), |text| Ok(Self(text)); Digest);
columns!(i64, |id| id.0, |number| Ok(Self(number));
    Version, PolicyId, PostingId, SuspensionId, IncidentId, AlertId, ChecklistItemId, RoundId, AskId, ReportId,
    LoadId, UnitId, TransportId, DutyId, DutyCallId, ContactId, EntryId, UserId, TokenId, StationId, MessageId, ImportId,
    NoticeId, ThreadId, ReplyId, SurveyId, SurveyAnswerId, ScheduleId, ShiftId, LogNoteId, NeighborId, RedactionId,
    BaselineId, ServiceChangeId, StateReportId, PacketCommentId);
columns!(String, ToString::to_string, |text| text.parse().map_err(corrupt);
    HospitalId, StatusId, LevelId, PollId, DutyKind, Zone, Group, Phone, Email, Severity, Ending, AnswerState, DutyOwner,
    CurrentReportId, PresenceId, DutyEvent, Channel, Delivery, Route, Topic, Sound, TimeSource, ThresholdId,
    MetThresholdId, HospitalCode, NoticeKind, Repeat, ReachDayId, Traffic, IpAddr, TokenScope, EntryField, ChoreKind, BedDayId);
columns!(String, to_json, from_json, |value| in_words(&serde_json::json!(value));
    BTreeSet<Tag>, BTreeSet<String>, BTreeSet<Role>, BTreeSet<HospitalId>, BTreeSet<Group>, Vec<Span>, Vec<RoundId>,
    Counts, Triage, Patient, Subscription, Script, Subject, Vec<GivenTime>, BTreeSet<HospitalCode>, BTreeSet<StatusId>,
    Chase, Task, Vec<SurveyQuestion>, Answers, Vec<Timestamp>, Position, ToPlace, Vec<TriageTag>, Vec<ListedHospital>, Corrections,
    Vec<Identity>, SignInRules, Numbers, DayNumbers, Staffed, Vec<StateColumn>);
columns!(String, to_json, from_json, |_| "a secret".to_owned(); Authenticator, Vec<Provider>);

fn to_json<T: Serialize>(value: &T) -> String {
    serde_json::json!(value).to_string()
}

fn in_words(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => itertools::join(items.iter().map(in_words), ", "),
        Value::Object(parts) => {
            let parts = parts.iter().map(|(name, part)| (name, in_words(part)));
            let given = parts.filter(|(_, words)| !words.is_empty());
            itertools::join(given.map(|(name, words)| format!("{name}: {words}")), "; ")
        }
        other => other.to_string(),
    }
}

fn from_json<T: DeserializeOwned>(text: String) -> Stored<T> {
    serde_json::from_str(&text).map_err(corrupt)
}

impl<T: Column> Column for Option<T> {
    type Raw = Option<T::Raw>;

    fn raw(&self) -> Self::Raw {
        self.as_ref().map(T::raw)
    }

    fn from_raw(raw: Self::Raw) -> Stored<Self> {
        raw.map(T::from_raw).transpose()
    }

    fn field(&self, name: &'static str) -> StoredField {
        let empty = StoredField { name, stored: None, shown: String::new() };
        self.as_ref().map_or(empty, |value| value.field(name))
    }
}
