//! Another region's feed, and what it says of the hospitals that crews here may use.

use serde::{Deserialize, Serialize};

use crate::{
    policy::Severity,
    values::{
        HospitalCode, HospitalId, NeighborId, Position, PrivateUrl, Secret, Span, TimeZone,
        Timestamp, words,
    },
};

words! {
    /// Whether an ED takes ambulances, as EDXL-HAVE says it. From best to worst.
    Traffic { Normal = "normal", Advisory = "advisory", Closed = "closed" }
}

#[derive(Debug, Clone)]
pub struct Neighbor {
    pub id: NeighborId,
    /// Its hospitals have this as their mutual-aid agency.
    pub name: String,
    pub url: PrivateUrl,
    pub token: Option<Secret>,
    /// As of the last good reading.
    pub listed: Vec<ListedHospital>,
    pub tried_at: Option<Timestamp>,
    pub read_at: Option<Timestamp>,
    /// Why the last try failed.
    pub failure: Option<String>,
}

impl Neighbor {
    pub const READ_EVERY: Span = Span::seconds(30);
    /// For when no try has failed, because none was made.
    pub const STALE_AFTER: Span = Span::seconds(90);

    /// How the last try went.
    pub fn state(&self, zone: TimeZone, now: Timestamp) -> String {
        let read = self
            .read_at
            .map_or("Never read".to_owned(), |at| format!("Last read {}", at.clock(zone, now)));
        match &self.failure {
            Some(why) => format!("{why}. {read}."),
            None => format!("{read}."),
        }
    }

    pub fn is_stale(&self, now: Timestamp) -> bool {
        self.failure.is_some() || self.read_at.is_none_or(|at| now >= at + Self::STALE_AFTER)
    }
}

/// One hospital in a feed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ListedHospital {
    pub code: HospitalCode,
    pub name: Option<String>,
    pub phone: Option<String>,
    pub position: Option<Position>,
    pub traffic: Option<Traffic>,
    pub reason: Option<String>,
    pub comment: Option<String>,
    /// Its last update, if that is long ago and nothing shows that the feed is live.
    pub unchanged_since: Option<Timestamp>,
}

/// What a neighbor says of one hospital. All of it is public.
#[derive(Debug, Clone, PartialEq)]
pub struct NeighborReport {
    pub id: HospitalId,
    pub neighbor: String,
    /// `None` is unknown, as it always is while the feed is stale.
    pub traffic: Option<Traffic>,
    pub reason: Option<String>,
    pub comment: Option<String>,
    pub unchanged_since: Option<Timestamp>,
    pub read_at: Option<Timestamp>,
    pub is_stale: bool,
}

impl NeighborReport {
    pub const UNKNOWN: &str = "Unknown, call first";

    pub fn stale_at(&self) -> Option<Timestamp> {
        self.read_at.filter(|_| !self.is_stale).map(|at| at + Neighbor::STALE_AFTER)
    }

    pub fn gone_stale(self) -> Self {
        Self {
            traffic: None,
            reason: None,
            comment: None,
            unchanged_since: None,
            is_stale: true,
            ..self
        }
    }

    /// Not knowing is a reason for caution.
    pub fn severity(&self) -> Option<Severity> {
        match self.traffic {
            Some(Traffic::Normal) => None,
            Some(Traffic::Advisory) | None => Some(Severity::Advisory),
            Some(Traffic::Closed) => Some(Severity::Closed),
        }
    }

    pub fn label(&self) -> &'static str {
        match self.traffic {
            Some(Traffic::Normal) => "Open",
            Some(Traffic::Advisory) => "Advisory",
            Some(Traffic::Closed) => "Closed",
            None => Self::UNKNOWN,
        }
    }

    /// The neighbor's own.
    pub fn words(&self) -> String {
        itertools::join(self.reason.iter().chain(&self.comment), " · ")
    }
}
