use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::text;

/// What dispatch or a patient-care record calls a hospital.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct HospitalCode(String);

impl HospitalCode {
    /// What two codes are compared by. Case does not count, nor do the zeros that a spreadsheet drops.
    pub fn key(&self) -> String {
        match self.0.bytes().all(|byte| byte.is_ascii_digit()) {
            true => format!("{:0>1}", self.0.trim_start_matches('0')),
            false => self.0.to_lowercase(),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for HospitalCode {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let code = text::name(typed).map_err(|error| error.to_string())?;
        code.map(Self).ok_or_else(|| "must not be blank".to_owned())
    }
}

impl fmt::Display for HospitalCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
