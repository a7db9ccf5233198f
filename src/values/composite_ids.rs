//! Ids that are made of other ids. Each is stored as its parts, joined by slashes.

use std::{convert::Infallible, fmt, str::FromStr};

use chrono::NaiveDate;

use super::{HospitalId, PollId, ThresholdId};

macro_rules! composite_ids {
    ($($(#[$doc:meta])* $name:ident,)+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(String);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str(&self.0)
            }
        }

        impl FromStr for $name {
            type Err = Infallible;

            fn from_str(stored: &str) -> Result<Self, Infallible> {
                Ok(Self(stored.to_owned()))
            }
        }
    )+};
}

composite_ids! {
    /// A hospital's place on the board for one poll, real or drill.
    CurrentReportId,
    /// A hospital's screens on one instance.
    PresenceId,
    /// One threshold at one hospital.
    MetThresholdId,
    /// One local day at one hospital.
    ReachDayId,
    /// One local day of one poll at one hospital.
    BedDayId,
}

impl CurrentReportId {
    pub fn new(hospital: &HospitalId, poll: &PollId, drill: bool) -> Self {
        Self(format!("{hospital}/{poll}/{}", if drill { "drill" } else { "real" }))
    }
}

impl PresenceId {
    pub fn new(instance: &str, hospital: &HospitalId) -> Self {
        Self(format!("{instance}/{hospital}"))
    }
}

impl MetThresholdId {
    pub fn new(hospital: &HospitalId, threshold: &ThresholdId) -> Self {
        Self(format!("{hospital}/{threshold}"))
    }
}

impl ReachDayId {
    pub fn new(day: NaiveDate, hospital: &HospitalId) -> Self {
        Self(format!("{day}/{hospital}"))
    }
}

impl BedDayId {
    pub fn new(day: NaiveDate, poll: &PollId, hospital: &HospitalId) -> Self {
        Self(format!("{day}/{poll}/{hospital}"))
    }
}
