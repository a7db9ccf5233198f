use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

const LONGEST: usize = 40;

/// The number on a patient's triage tag. It is private, and never goes in the audit log.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(try_from = "String")]
#[schema(value_type = String, min_length = 1, max_length = 40)]
pub struct TriageTag(String);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be a tag's number, of up to {LONGEST} letters and digits")]
pub struct TriageTagError;

impl TriageTag {
    /// What two are compared by. Case does not count, nor do the marks that a scanner or a person adds.
    pub fn key(&self) -> String {
        self.0.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
    }

    /// Typed with spaces or commas between, or scanned one to a line.
    pub fn list(typed: &str) -> Result<Vec<Self>, TriageTagError> {
        let parts = typed.split(|c: char| c.is_whitespace() || [',', ';'].contains(&c));
        parts.filter(|part| !part.is_empty()).map(str::parse).collect()
    }
}

impl FromStr for TriageTag {
    type Err = TriageTagError;

    fn from_str(typed: &str) -> Result<Self, TriageTagError> {
        let tag = Self(typed.split_whitespace().collect());
        let is_sound = tag.0.chars().count() <= LONGEST && !tag.0.contains(char::is_control);
        (is_sound && !tag.key().is_empty()).then_some(tag).ok_or(TriageTagError)
    }
}

impl TryFrom<String> for TriageTag {
    type Error = TriageTagError;

    fn try_from(typed: String) -> Result<Self, TriageTagError> {
        typed.parse()
    }
}

impl fmt::Display for TriageTag {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
