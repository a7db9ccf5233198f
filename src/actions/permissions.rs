//! Refusing an actor who may not do something. `rules/access.rs` says who may.

use super::{ActionError, ActionResult, Tx};
use crate::{
    rules::access::Right,
    values::{HospitalId, Role},
};

impl Tx<'_> {
    pub(super) fn require(&self, allowed: bool, who: &str) -> ActionResult<()> {
        if allowed {
            Ok(())
        } else {
            Err(ActionError::Forbidden(format!("Only {who} can do this.")))
        }
    }

    pub(super) fn require_admin(&self) -> ActionResult<()> {
        self.require(self.actor.is(Role::Admin), "an administrator")
    }

    pub(super) fn require_keeping_people(&self) -> ActionResult<()> {
        self.require(self.actor.keeps_people(), "an administrator")
    }

    pub(super) fn require_sending_reports(&self) -> ActionResult<()> {
        self.require(self.actor.may_send_reports(), "a coordinator or an administrator")
    }

    pub(super) fn require_region(&self) -> ActionResult<()> {
        self.require(self.actor.runs_the_region(), "a coordinator or dispatcher")
    }

    pub(super) fn right_for(&self, hospital: &HospitalId) -> ActionResult<Right> {
        self.require_acting_for(hospital)?;
        Ok(if self.actor.works_at(hospital) { Right::Own } else { Right::OnBehalf })
    }

    pub(super) fn require_acting_for(&self, hospital: &HospitalId) -> ActionResult<()> {
        self.require(
            self.actor.may_act_for(hospital),
            "that hospital's staff, a coordinator or a dispatcher",
        )
    }
}
