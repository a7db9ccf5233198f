//! The region's policy and settings.

use std::sync::Arc;

use super::{ActionError, ActionResult, Tx, statuses};
use crate::{
    policy::{Correction, Policy, Problems, differences},
    rules::facts::{PolicyVersion, Round, Situation, Topic},
    store::{Db, Stored},
    values::PolicyId,
};

/// A policy, with the text that it was read from.
#[derive(Clone)]
pub struct Written {
    pub policy: Arc<Policy>,
    source: String,
}

impl Written {
    pub fn parse(file: &str, source: String) -> Result<Self, Problems> {
        Ok(Self { policy: Arc::new(Policy::parse(file, &source)?), source })
    }

    pub fn source(&self) -> &str {
        &self.source
    }
}

/// What has been corrected in the preset that the region's policy was made from, and the version compared.
pub fn correction(db: &mut Db) -> Stored<Option<(PolicyId, Correction)>> {
    let Some(id) = db.region()?.policy else { return Ok(None) };
    let version = db.find::<PolicyVersion>(&id)?;
    Ok(version.and_then(|version| Correction::for_policy(&version.source)).map(|found| (id, found)))
}

/// Gives an empty database its first policy.
pub fn found(tx: &mut Tx, written: &Written) -> ActionResult<()> {
    tx.require_admin()?;
    if tx.region.policy.is_some() {
        let name = &tx.situation.policy.name;
        return Err(ActionError::Refused(format!(
            "This database already holds {name}, so it was left as it is."
        )));
    }
    adopt(tx, written, format!("{} set up", written.policy.name))
}

/// What applying a policy would change, or why it would be refused.
pub fn preview(tx: &mut Tx, written: &Written) -> ActionResult<Vec<String>> {
    tx.require_admin()?;
    let obstacles = obstacles(&tx.situation, &tx.db.open_rounds()?, &written.policy);
    if !obstacles.is_empty() {
        return Err(ActionError::Refused(format!(
            "The policy cannot be applied. {}",
            obstacles.join(" ")
        )));
    }
    Ok(differences(&tx.situation.policy, &written.policy))
}

/// Replaces the policy, and says what changes. Running deadlines stay; rules apply at once.
pub fn apply(tx: &mut Tx, written: &Written) -> ActionResult<Vec<String>> {
    let changes = preview(tx, written)?;
    let current = tx.region.policy.map(|id| tx.get::<PolicyVersion>("policy", &id)).transpose()?;
    if current.is_none_or(|current| current.source != written.source) {
        let what =
            if changes.is_empty() { "No rule changes".to_owned() } else { changes.join(". ") };
        adopt(tx, written, format!("Policy applied. {what}"))?;
    }
    Ok(changes)
}

/// As [`apply`], unless the policy is no longer the one that the change was compared with.
pub fn apply_over(
    tx: &mut Tx,
    compared: Option<PolicyId>,
    written: &Written,
) -> ActionResult<Vec<String>> {
    tx.require_admin()?;
    if tx.region.policy != compared {
        return Err(ActionError::Refused(
            "Somebody has changed the policy meanwhile, so nothing was applied. Check your text again to see what it would change now.".to_owned(),
        ));
    }
    apply(tx, written)
}

/// Why a policy cannot be applied just now.
fn obstacles(situation: &Situation, open_rounds: &[Round], new: &Policy) -> Vec<String> {
    let levels =
        situation.incidents.iter().filter(|incident| new.level(&incident.level).is_none()).map(
            |incident| {
                format!(
                    "It removes the level `{}`, which {} is at: close that first.",
                    incident.level, incident.name
                )
            },
        );
    let polls = open_rounds.iter().filter(|round| new.poll(&round.poll).is_none());
    let polls = polls.map(|round| {
        format!("It removes the poll `{}`, which is running: close that first.", round.poll)
    });
    let statuses = situation.postings.iter().filter_map(|posting| {
        let verb = match new.status(&posting.status) {
            None => "removes",
            Some(status) if status.scope != posting.place().scope() => "changes the scope of",
            Some(status) if status.severity != posting.severity => "changes the severity of",
            Some(_) => return None,
        };
        let place = situation.place_name(&posting.place());
        Some(format!(
            "It {verb} the status `{}`, which is active or planned at {place}: clear that first.",
            posting.status
        ))
    });
    levels.chain(polls).chain(statuses).collect()
}

fn adopt(tx: &mut Tx, written: &Written, summary: String) -> ActionResult<()> {
    let version = PolicyVersion {
        id: tx.db.next_id::<PolicyVersion>()?,
        source: written.source.clone(),
        applied_at: tx.now,
        applied_by: tx.actor.name.clone(),
    };
    tx.db.insert(&version)?;
    tx.region.policy = Some(version.id);
    tx.situation.policy = written.policy.clone();
    tx.record(tx.entry(Topic::Settings, summary))?;
    tx.unmeasured.add(None);
    statuses::reconsider(tx)
}

pub fn set_board_access(tx: &mut Tx, needs_sign_in: bool) -> ActionResult<()> {
    tx.require_admin()?;
    tx.region.board_needs_sign_in = needs_sign_in;
    let summary = if needs_sign_in {
        "The board now needs a sign-in"
    } else {
        "The board is now open to anyone"
    };
    tx.record(tx.entry(Topic::Settings, summary))
}
