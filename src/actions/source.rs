//! Who at a hospital gave something that was entered on its behalf, and when.

use super::{ActionError, ActionResult, Tx, input::optional_name};
use crate::{
    rules::{access::Right, facts::Entry},
    values::{Span, Timestamp},
};

/// How far back the time of a phone call can be put.
pub(super) const PHONED_IN_WITHIN: Span = Span::hours(1);
/// A caller's clock may be this far from the server's and still mean "now".
pub(super) const ABOUT_NOW: Span = Span::minutes(1);

/// Where the word came from, for something entered on a hospital's behalf.
#[derive(Clone)]
pub(super) struct Source {
    pub reported_by: Option<String>,
    pub received_at: Timestamp,
}

impl Source {
    pub fn must_be_named(self, needed: bool) -> ActionResult<Self> {
        if needed && self.reported_by.is_none() {
            return Err(ActionError::invalid(
                "reported_by",
                "must name the person at the hospital who gave this",
            ));
        }
        Ok(self)
    }
}

impl Tx<'_> {
    /// Hospitals cannot give a time of their own: a late answer would become a timely one.
    pub(super) fn source(
        &self,
        right: Right,
        reported_by: Option<&str>,
        received_at: Option<Timestamp>,
    ) -> ActionResult<Source> {
        let reported_by = optional_name("reported_by", reported_by)?;
        let problem = match received_at {
            Some(_) if right == Right::Own => {
                "is only for what a dispatcher or coordinator takes by phone"
            }
            Some(at) if at > self.now + ABOUT_NOW => "cannot be in the future",
            Some(at) if at < self.now - PHONED_IN_WITHIN => "can be at most an hour back",
            _ => {
                return Ok(Source {
                    reported_by,
                    received_at: received_at.map_or(self.now, |at| at.min(self.now)),
                });
            }
        };
        Err(ActionError::invalid("received_at", problem))
    }
}

impl Entry {
    pub(super) fn sourced(self, source: &Source) -> Self {
        let received_at = Some(source.received_at).filter(|&at| at != self.at);
        Self { reported_by: source.reported_by.clone(), received_at, ..self }
    }
}
