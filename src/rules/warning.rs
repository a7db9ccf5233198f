//! What a person must acknowledge before they go ahead.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::values::{Category, Triage, text};

/// Hospitals, units and statuses are given by name, as the person read them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Warning {
    StatusesActive {
        hospital: String,
        statuses: Vec<String>,
    },
    Closed {
        hospital: String,
    },
    TurnsAway {
        hospital: String,
        reason: String,
    },
    OverCapacity {
        hospital: String,
        by: Vec<(Category, u32)>,
    },
    EnRouteElsewhere {
        unit: String,
        hospital: String,
        aboard: Triage,
        they_go_along: bool,
    },
    AlreadyPosted {
        posting: String,
        reason: Option<String>,
        has_begun: bool,
    },
    NotReached {
        names: Vec<String>,
    },
    ThresholdNotMet {
        hospital: String,
        status: String,
        threshold: String,
        number: Option<u32>,
    },
    /// `at` is left out for somebody who may not know.
    TagUsedTwice {
        tag: String,
        at: Option<String>,
    },
    MoreTagsThanPatients {
        tags: usize,
        patients: u32,
    },
    AboveStaffed {
        category: String,
        count: u32,
        staffed: u32,
    },
    PromotionResetsAccess {
        person: String,
        email: Option<String>,
    },
}

impl Warning {
    /// The audit log is never erased, so it holds no triage tag.
    pub fn for_the_record(&self) -> String {
        match self {
            Self::TagUsedTwice { .. } => "A triage tag was used twice.".to_owned(),
            other => other.to_string(),
        }
    }

    /// Whether somebody who accepted `accepted` has accepted this too: it is the same, or less grave.
    pub fn is_covered_by(&self, accepted: &Self) -> bool {
        match (self, accepted) {
            (
                Self::OverCapacity { hospital, by },
                Self::OverCapacity { hospital: its, by: most },
            ) => {
                let is_within = |(category, over): &(Category, u32)| {
                    most.iter().any(|(each, most)| each == category && over <= most)
                };
                hospital == its && by.iter().all(is_within)
            }
            (Self::NotReached { names }, Self::NotReached { names: known }) => {
                names.iter().all(|name| known.contains(name))
            }
            // The number can move while the person writes their note.
            (
                Self::ThresholdNotMet { hospital, status, .. },
                Self::ThresholdNotMet { hospital: its, status: same, .. },
            ) => hospital == its && status == same,
            _ => self == accepted,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::StatusesActive { hospital, statuses } => {
                write!(f, "{hospital} is on {}.", text::list(statuses, "and"))
            }
            Self::Closed { hospital } => write!(f, "{hospital} is closed."),
            Self::TurnsAway { hospital, reason } => {
                write!(f, "{hospital} should not get these patients. {reason}")
            }
            Self::OverCapacity { hospital, by } => {
                let by = by.iter().map(|(category, over)| format!("{over} {}", category.label()));
                write!(f, "{hospital} would be over capacity by {}.", text::list(by, "and"))
            }
            Self::EnRouteElsewhere { unit, hospital, aboard, they_go_along } => {
                write!(f, "{unit} is already en route to {hospital}")?;
                match (aboard.total(), they_go_along) {
                    (0, _) => write!(f, ". Sending these patients redirects it."),
                    (_, true) => {
                        write!(f, " with {aboard}. Sending it redirects those patients too.")
                    }
                    (_, false) => write!(
                        f,
                        " with {aboard}. If those patients are going here, redirect them instead. A new trip leaves them counted there."
                    ),
                }
            }
            Self::AlreadyPosted { posting, reason, has_begun } => {
                let state = if *has_begun { "active" } else { "planned" };
                let reason =
                    itertools::join(reason.iter().map(|reason| format!(" ({reason})")), "");
                write!(
                    f,
                    "{posting} is already {state}{reason}, so nothing was saved yet. You can update it with what you entered."
                )
            }
            Self::ThresholdNotMet { hospital, status, threshold, number } => {
                let number =
                    number.map_or("has no current number".to_owned(), |n| format!("is at {n}"));
                write!(
                    f,
                    "{status} is for “{threshold}”, and {hospital} {number}. To go ahead, add a note that says why."
                )
            }
            Self::TagUsedTwice { tag, at: Some(at) } => {
                write!(f, "Tag {tag} is already recorded at {at}.")
            }
            Self::TagUsedTwice { tag, at: None } => write!(f, "Tag {tag} would be recorded twice."),
            Self::MoreTagsThanPatients { tags, patients } => {
                write!(f, "That is {tags} tags for {}.", text::plural(patients, "patient"))
            }
            Self::AboveStaffed { category, count, staffed: 0 } => {
                write!(f, "{category} is {count}, but is listed as not offered.")
            }
            Self::AboveStaffed { category, count, staffed } => {
                write!(f, "{category} is {count}, which is more than the {staffed} staffed.")
            }
            Self::PromotionResetsAccess { person, email } => {
                write!(
                    f,
                    "Their hospital's administrator could sign in as {person}. So a wider role or another hospital ends their password, second factor and API tokens, and they need a new link from you."
                )?;
                email.iter().try_for_each(|email| write!(f, " First check that {email} is theirs."))
            }
            Self::NotReached { names } => write!(f, "Not reached: {}.", text::list(names, "and")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accepting_a_warning_covers_a_lesser_one_and_no_other() {
        let over = |hospital: &str, category, by| Warning::OverCapacity {
            hospital: hospital.to_owned(),
            by: vec![(category, by)],
        };
        let accepted = over("Cedar", Category::Minor, 2);
        let covered = [
            over("Cedar", Category::Minor, 1),
            over("Cedar", Category::Minor, 2),
            over("Cedar", Category::Minor, 3),
            over("Cedar", Category::Immediate, 1),
            over("Bayview", Category::Minor, 2),
            Warning::Closed { hospital: "Cedar".to_owned() },
        ]
        .map(|warning| warning.is_covered_by(&accepted));
        assert_eq!(covered, [true, true, false, false, false, false]);
    }
}
