//! The ways in: sign-ins, links, tokens, second factors and identity providers.

use std::{
    collections::{BTreeMap, BTreeSet},
    net::IpAddr,
};

use serde::{Deserialize, Serialize};

use super::User;
use crate::values::{
    Digest, ProviderId, Role, Secret, Span, StationId, Timestamp, TokenId, UserId, words,
};

/// A signed-in browser: a person's or a station's.
#[derive(Debug, Clone)]
pub struct SignIn {
    pub id: Digest,
    pub account: Option<UserId>,
    pub station: Option<StationId>,
    pub started_at: Timestamp,
    /// A station's does not run out. A person's is held past this while they are needed.
    pub expires_at: Option<Timestamp>,
    /// Only the first factor has been given, so it opens nothing.
    pub awaits_code: bool,
    /// When its holder showed who they are. A provider may only have remembered them.
    pub proved_at: Option<Timestamp>,
    /// "Firefox on Windows".
    pub browser: Option<String>,
    pub used_at: Option<Timestamp>,
    pub used_from: Option<IpAddr>,
}

/// A one-time link: to choose a password, to enroll a station or, with neither, to set the region up.
#[derive(Debug, Clone)]
pub struct Invitation {
    pub id: Digest,
    pub account: Option<UserId>,
    pub station: Option<StationId>,
    pub expires_at: Timestamp,
    /// A hospital's administrator who was shown the link.
    pub issued_by: Option<UserId>,
}

words! {
    /// How much of its account's rights a token has.
    TokenScope { Full = "full", ReadOnly = "read-only", FeedOnly = "feed-only" }
}

impl TokenScope {
    pub fn label(self) -> &'static str {
        match self {
            Self::Full => "Do all that the account may",
            Self::ReadOnly => "Only read",
            Self::FeedOnly => "Only send ambulances and bed counts",
        }
    }
}

#[derive(Debug, Clone)]
pub struct ApiToken {
    pub id: TokenId,
    pub digest: Digest,
    pub account: UserId,
    pub label: Option<String>,
    pub created_at: Timestamp,
    pub revoked_at: Option<Timestamp>,
    pub scope: TokenScope,
    pub expires_at: Option<Timestamp>,
    pub used_at: Option<Timestamp>,
    pub used_from: Option<IpAddr>,
}

impl ApiToken {
    pub fn works_at(&self, now: Timestamp) -> bool {
        self.revoked_at.is_none() && self.expires_at.is_none_or(|end| now < end)
    }
}

/// Recent failed sign-ins from one source.
#[derive(Debug, Clone)]
pub struct Throttle {
    pub id: Digest,
    pub failures: i64,
    pub failed_at: Timestamp,
}

/// A person's authenticator app.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Authenticator {
    /// In base 32.
    pub key: Secret,
    /// The time step of the last code that was taken. Only a later one is taken again.
    pub last_step: u64,
    /// Each as the key signs it.
    pub recovery_codes: Vec<String>,
    /// The browsers that are asked for no code, and until when.
    pub trusted: Vec<(Digest, Timestamp)>,
}

impl Authenticator {
    /// The browsers whose trust has not run out.
    pub fn trusted_at(&self, now: Timestamp) -> impl Iterator<Item = &Digest> {
        self.trusted.iter().filter(move |(_, until)| now < *until).map(|(id, _)| id)
    }
}

/// Who a person is to an identity provider.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub issuer: String,
    pub subject: String,
}

/// An OpenID Connect provider, such as one health system's.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Provider {
    pub id: ProviderId,
    pub name: String,
    pub issuer: String,
    pub client_id: String,
    pub client_secret: Option<Secret>,
    /// It demands a second factor itself, so those who come through it are asked for no code.
    pub has_second_factor: bool,
}

/// What a region demands of each role.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SignInRules {
    pub second_factor: BTreeSet<Role>,
    /// A role that is left out has [`SignInRules::LONGEST`].
    pub lengths: BTreeMap<Role, Span>,
}

impl SignInRules {
    pub const LONGEST: Span = Span::days(30);
    /// What is left of a sign-in once its holder needs a second factor: enough to finish a shift.
    pub const TIME_TO_SET_UP: Span = Span::hours(12);

    pub fn length_for(&self, role: Role) -> Span {
        self.lengths.get(&role).copied().unwrap_or(Self::LONGEST)
    }

    /// The shortest that any of their roles has.
    pub fn length(&self, user: &User) -> Span {
        user.roles.iter().map(|&role| self.length_for(role)).fold(Self::LONGEST, Span::min)
    }

    pub fn needs_second_factor(&self, user: &User) -> bool {
        !self.second_factor.is_disjoint(&user.roles)
    }

    /// Whether they must set up an authenticator app before they can sign in.
    pub fn owes_a_second_factor(&self, user: &User) -> bool {
        self.needs_second_factor(user) && user.authenticator.is_none()
    }
}
