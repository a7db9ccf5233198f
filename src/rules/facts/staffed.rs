//! How many beds a hospital staffs in each HavBed category.

use serde::{Deserialize, Serialize};

use super::Counts;
use crate::{
    policy::Poll,
    values::{BaselineId, Count, FieldId, HospitalId, Timestamp},
};

/// A category that is absent has no baseline. One with 0 is not offered.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Staffed(pub Counts);

impl Staffed {
    pub fn of(&self, poll: &Poll, field: &FieldId) -> Option<Count> {
        self.0.get(field).copied().filter(|_| poll.id.has_baselines())
    }

    /// Beds that are reported outrank a baseline which says that there are none.
    pub fn is_not_offered(&self, poll: &Poll, field: &FieldId, reported: Option<Count>) -> bool {
        self.of(poll, field) == Some(Count::ZERO) && reported.is_none_or(|n| n == Count::ZERO)
    }

    /// "Adult ICU 12, Decon not offered".
    pub fn describe(&self, poll: &Poll) -> String {
        let given = poll.fields.iter().filter_map(|field| {
            Some(match self.of(poll, &field.id)? {
                Count::ZERO => format!("{} not offered", field.label),
                count => format!("{} {count}", field.label),
            })
        });
        let words = itertools::join(given, ", ");
        if words.is_empty() { "none given".to_owned() } else { words }
    }
}

/// One setting of a hospital's staffed beds.
#[derive(Debug, Clone, PartialEq)]
pub struct Baseline {
    pub id: BaselineId,
    pub hospital: HospitalId,
    pub staffed: Staffed,
    pub set_at: Timestamp,
    pub set_by: String,
}

/// Adds up the beds in use, wherever both the baseline and a count are known.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Occupancy {
    pub occupied: u32,
    pub staffed: u32,
}

impl Occupancy {
    /// `None` if more are available than are staffed, since one of the two is wrong.
    pub fn of(available: Count, staffed: Option<Count>) -> Option<Self> {
        let staffed = staffed?.get();
        Some(Self { occupied: staffed.checked_sub(available.get())?, staffed })
    }

    /// From 0 to 1.
    pub fn share(self) -> Option<f64> {
        (self.staffed > 0).then(|| f64::from(self.occupied) / f64::from(self.staffed))
    }

    /// "80% occupied". It reads 100% only when no bed is left.
    pub fn words(self) -> Option<String> {
        Some(format!("{}% occupied", (self.occupied * 100).checked_div(self.staffed)?))
    }
}

impl std::iter::Sum for Occupancy {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, each| Self {
            occupied: sum.occupied + each.occupied,
            staffed: sum.staffed + each.staffed,
        })
    }
}
