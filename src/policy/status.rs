use serde::Deserialize;

use super::PatientPattern;
use crate::values::{Role, Span, StatusId, Tag, ThresholdId, words};

words! {
    /// From best to worst.
    Verdict {
        Go = "go",
        Caution = "caution",
        Consult = "consult",
        Divert = "divert",
        Unsuitable = "unsuitable",
        Closed = "closed",
    }
}

impl Verdict {
    pub fn label(self) -> &'static str {
        match self {
            Self::Go => "Go",
            Self::Caution => "Go, with caution",
            Self::Consult => "Ask medical control",
            Self::Divert => "Divert",
            Self::Unsuitable => "Cannot take this patient",
            Self::Closed => "Closed",
        }
    }

    /// For sorting: a caution is no reason to drive further.
    pub fn rank(self) -> Self {
        if self == Self::Caution { Self::Go } else { self }
    }

    pub fn turns_away(self) -> bool {
        self >= Self::Divert
    }
}

words! {
    Severity { Advisory = "advisory", Partial = "partial", Divert = "divert", Closed = "closed" }
}

impl Severity {
    /// The verdict when none of a status's rules matches.
    pub fn verdict(self) -> Verdict {
        match self {
            Self::Advisory => Verdict::Caution,
            Self::Partial => Verdict::Go,
            Self::Divert => Verdict::Divert,
            Self::Closed => Verdict::Closed,
        }
    }
}

words! {
    #[derive(Default)]
    Scope { #[default] Hospital = "hospital", Zone = "zone", Region = "region" }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Status {
    pub id: StatusId,
    pub label: String,
    pub meaning: Option<String>,
    #[serde(default)]
    pub scope: Scope,
    pub severity: Option<Severity>,
    #[serde(default)]
    pub rules: Vec<Rule>,
    pub tag: Option<Tag>,
    pub(super) set_by: Option<Vec<Role>>,
    pub authorized_by: Option<String>,
    #[serde(default)]
    pub reasons: Vec<String>,
    #[serde(default)]
    pub needs_expected_end: bool,
    pub review_every: Option<Span>,
    pub expires_after: Option<Span>,
    pub(super) renewable: Option<bool>,
    pub cool_down: Option<Span>,
    pub daily_limit: Option<Span>,
    pub only_during: Option<Vec<String>>,
    pub posts_when: Option<ThresholdId>,
    pub allowed_when: Option<ThresholdId>,
    pub briefing: Option<String>,
    pub starts_when: Option<StartsWhen>,
    #[serde(default)]
    pub cancels: Vec<StatusId>,
}

impl Status {
    pub fn set_by(&self) -> &[Role] {
        match (&self.set_by, self.scope) {
            (Some(roles), _) => roles,
            (None, Scope::Hospital) => {
                &[Role::ChargeNurse, Role::HouseSupervisor, Role::Dispatcher, Role::Coordinator]
            }
            (None, _) => &[Role::Dispatcher, Role::Coordinator],
        }
    }

    pub fn is_renewable(&self) -> bool {
        self.renewable.unwrap_or(true)
    }

    pub fn is_closure(&self) -> bool {
        self.severity == Some(Severity::Closed)
    }

    pub fn can_be_planned(&self) -> bool {
        self.expires_after.is_none() && self.only_during.is_none() && self.allowed_when.is_none()
    }

    pub fn hospital_can_post(&self) -> bool {
        self.scope == Scope::Hospital && self.set_by().iter().any(|role| role.is_hospital())
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    #[serde(default)]
    pub patient: PatientPattern,
    pub during: Option<Vec<String>>,
    pub tag: Option<Tag>,
    pub verdict: Verdict,
    pub because: String,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StartsWhen {
    pub statuses: Vec<StatusId>,
    pub hospitals: Quorum,
    pub tag: Option<Tag>,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub enum Quorum {
    AtLeast(usize),
    All,
}

impl Quorum {
    pub fn is_met(self, holding: usize, in_scope: usize) -> bool {
        match self {
            Self::AtLeast(needed) => holding >= needed,
            Self::All => in_scope > 0 && holding == in_scope,
        }
    }
}

impl TryFrom<toml::Value> for Quorum {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        match value.as_integer().and_then(|number| usize::try_from(number).ok()) {
            Some(number @ 1..) => Ok(Self::AtLeast(number)),
            _ if value.as_str() == Some("all") => Ok(Self::All),
            _ => Err("`hospitals` must be a number from 1 up, or \"all\""),
        }
    }
}
