//! Where an email or a webhook goes.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// One email address, kept as it was written.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Email(String);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be one email address, like name@example.org")]
pub struct EmailError;

impl Email {
    /// The same for every way of writing one address.
    pub fn folded(&self) -> String {
        self.0.to_lowercase()
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.folded() == other.folded()
    }
}

impl FromStr for Email {
    type Err = EmailError;

    fn from_str(typed: &str) -> Result<Self, EmailError> {
        let line = super::text::name(typed).ok().flatten().ok_or(EmailError)?;
        line.parse::<lettre::Address>().map_err(|_| EmailError)?;
        Ok(Self(line))
    }
}

impl TryFrom<String> for Email {
    type Error = EmailError;

    fn try_from(typed: String) -> Result<Self, EmailError> {
        typed.parse()
    }
}

impl fmt::Display for Email {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A webhook's or a feed's URL. Its path is often a secret, so it has no `Display`.
#[derive(Clone, PartialEq, Eq)]
pub struct PrivateUrl(String);

impl PrivateUrl {
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// As much of it as may be shown.
    pub fn host(&self) -> String {
        crate::urls::discreetly(&self.0)
    }
}

impl From<String> for PrivateUrl {
    fn from(url: String) -> Self {
        Self(url)
    }
}

impl fmt::Debug for PrivateUrl {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.host())
    }
}
