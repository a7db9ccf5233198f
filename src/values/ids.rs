//! One type for each kind of id, so that they cannot be mixed up.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

pub const MAX_ID_LENGTH: usize = 64;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` cannot be an id: use up to {MAX_ID_LENGTH} lower-case letters, digits and hyphens, like `cedar-hill`"
)]
pub struct IdError(String);

fn check(id: &str) -> Result<(), IdError> {
    let allowed = |b: u8| b.is_ascii_lowercase() || b.is_ascii_digit() || b == b'-';
    if (1..=MAX_ID_LENGTH).contains(&id.len()) && id.bytes().all(allowed) {
        Ok(())
    } else {
        Err(IdError(id.chars().take(MAX_ID_LENGTH + 1).collect()))
    }
}

macro_rules! named_ids {
    ($($name:ident),+) => {$(
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, utoipa::ToSchema)]
        #[serde(try_from = "String")]
        #[schema(value_type = String, pattern = "^[a-z0-9-]{1,64}$")]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }

            /// For an id that the format itself defines.
            pub fn built_in(id: &'static str) -> Self {
                debug_assert!(check(id).is_ok());
                Self(id.to_owned())
            }
        }

        impl TryFrom<String> for $name {
            type Error = IdError;

            fn try_from(id: String) -> Result<Self, IdError> {
                check(&id).map(|()| Self(id))
            }
        }

        impl FromStr for $name {
            type Err = IdError;

            fn from_str(id: &str) -> Result<Self, IdError> {
                Self::try_from(id.to_owned())
            }
        }

        impl std::borrow::Borrow<str> for $name {
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    )+};
}

named_ids!(
    HospitalId,
    StatusId,
    LevelId,
    PollId,
    FieldId,
    QuestionId,
    DutyKind,
    ThresholdId,
    Tag,
    Zone,
    Group
);

impl Zone {
    /// "North".
    pub fn name(&self) -> String {
        super::text::label_from_id(&self.0)
    }

    /// "North zone".
    pub fn label(&self) -> String {
        format!("{} zone", self.name())
    }
}

macro_rules! numbered_ids {
    ($($name:ident),+) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, utoipa::ToSchema)]
        pub struct $name(pub i64);

        impl From<i64> for $name {
            fn from(number: i64) -> Self {
                Self(number)
            }
        }

        impl FromStr for $name {
            type Err = std::num::ParseIntError;

            fn from_str(number: &str) -> Result<Self, Self::Err> {
                number.parse().map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )+};
}

numbered_ids!(
    Version,
    PolicyId,
    PostingId,
    SuspensionId,
    IncidentId,
    AlertId,
    ChecklistItemId,
    RoundId,
    AskId,
    ReportId,
    LoadId,
    UnitId,
    TransportId,
    DutyId,
    DutyCallId,
    ContactId,
    EntryId,
    UserId,
    TokenId,
    StationId,
    MessageId,
    ImportId,
    NoticeId,
    ThreadId,
    ReplyId,
    SurveyId,
    SurveyAnswerId,
    ScheduleId,
    ShiftId,
    LogNoteId,
    NeighborId,
    ProviderId,
    RedactionId,
    BaselineId,
    ServiceChangeId,
    StateReportId,
    PacketCommentId
);
