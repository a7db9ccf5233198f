use crate::values::{HospitalId, Timestamp, words};

words! {
    /// Whether an alarm on a screen would be heard, from worst to best.
    Sound { Off = "off", Unsure = "unsure", On = "on" }
}

/// What one instance last knew of a hospital's open screens.
#[derive(Debug, Clone, PartialEq)]
pub struct Presence {
    pub id: String,
    pub instance: String,
    pub hospital: HospitalId,
    pub sound: Sound,
    pub heard_at: Timestamp,
    pub expires_at: Timestamp,
}
