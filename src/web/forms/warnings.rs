//! A form that was stopped by warnings carries them back, and goes ahead only if they still cover what applies.

use super::FormData;
use crate::rules::warning::Warning;

pub(super) const ACCEPTED: &str = "_accepted";
const ACKNOWLEDGED: &str = "_acknowledged";

impl FormData {
    pub(super) fn has_accepted(&self, warnings: &[Warning]) -> bool {
        let accepted: Vec<Warning> = serde_json::from_str(self.text(ACCEPTED)).unwrap_or_default();
        warnings.iter().all(|warning| accepted.iter().any(|each| warning.is_covered_by(each)))
    }

    pub(super) fn acknowledge(&mut self) {
        self.set(ACKNOWLEDGED, [true]);
    }

    /// Whether the person has seen every warning that this form brings, and sent it again.
    pub fn is_acknowledged(&self) -> bool {
        self.is_checked(ACKNOWLEDGED)
    }
}
