//! What the event stream says.

use serde::Serialize;

use super::LIVE_WITHIN;
use crate::values::{Timestamp, Version};

/// The data of every event.
#[derive(Debug, Clone, Copy, Serialize, utoipa::ToSchema)]
pub struct Beat {
    pub version: Version,
    pub now: Timestamp,
    pub confirmed_at: Timestamp,
}

impl Beat {
    pub fn is_live(&self) -> bool {
        self.now - self.confirmed_at <= LIVE_WITHIN
    }

    pub fn as_change(&self) -> String {
        format!("event: change\nid: {}\ndata: {}\n\n", self.version, serde_json::json!(self))
    }
}

/// A beat written out once, for all streams to share.
pub struct Pulse {
    pub version: Version,
    /// Counts the pings so far, so that a stream can tell when it has skipped one.
    pub pings: u64,
    pub is_last: bool,
    /// Anonymous streams end when the board stops being public.
    pub needs_sign_in: bool,
    pub change: String,
    pub ping: String,
}

impl Pulse {
    pub(super) fn new(beat: Beat, pings: u64, is_last: bool, needs_sign_in: bool) -> Self {
        let ping = format!("event: ping\ndata: {}\n\n", serde_json::json!(beat));
        Self {
            version: beat.version,
            pings,
            is_last,
            needs_sign_in,
            change: beat.as_change(),
            ping,
        }
    }
}
