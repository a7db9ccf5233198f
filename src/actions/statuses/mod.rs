//! Posting, renewing, clearing and withdrawing statuses.

mod amend;
mod by_number;
mod changes;
mod correct;
mod post;

pub use amend::{Amendment, clear, renew, withdraw};
pub(super) use changes::{StatusChanges, reconsider, settle};
pub use correct::{Revision, revise, revised, take_back_clear};
pub use post::{NewPosting, post};

use super::{ActionError, ActionResult, Tx};
use crate::{
    policy::Status,
    rules::{facts::Posting, limits},
    values::{HospitalId, Role, text},
};

/// The hospital's ended postings of this status, as far back as its limits look.
fn earlier_postings(
    tx: &mut Tx,
    status: &Status,
    hospital: Option<&HospitalId>,
) -> ActionResult<Vec<Posting>> {
    let Some(hospital) = hospital else { return Ok(Vec::new()) };
    let mut earlier =
        tx.db.hospital_postings_ended_since(hospital, tx.now - limits::memory(status))?;
    earlier.retain(|posting| posting.status == status.id);
    Ok(earlier)
}

fn not_yours(status: &Status) -> ActionError {
    let who = |role: &Role| match role.label().to_lowercase() {
        label if role.is_hospital() => format!("the hospital's {label}"),
        label => format!("the {label}"),
    };
    ActionError::Forbidden(match status.set_by() {
        [] => format!("Nobody sets or renews {} by hand.", status.label),
        roles => format!("{} is set by {}.", status.label, text::list(roles.iter().map(who), "or")),
    })
}
