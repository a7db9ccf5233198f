//! Several hospitals' numbers at once, from a file. Each row is a partial report.

use serde::{Deserialize, Serialize};

use super::{
    ActionError, ActionResult, Tx,
    reports::{self, NewReport},
};
use crate::{
    policy::Poll,
    rules::{
        access::{Actor, Right},
        codes::Codes,
        facts::{Counts, Hospital, Situation},
    },
    values::{HospitalCode, PollId, text},
};

/// Stands for the person at the hospital, when the region's staff send the file.
const SOURCE: &str = "a file";

#[derive(Debug, Clone)]
pub struct BedRow {
    /// As a spreadsheet program shows it.
    pub number: usize,
    pub hospital: String,
    pub counts: Result<Counts, String>,
}

#[derive(Debug, Default, Serialize, Deserialize, utoipa::ToSchema)]
pub struct RowsTaken {
    pub accepted: usize,
    pub rejected: Vec<RejectedRow>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema)]
pub struct RejectedRow {
    /// The headings are row 1.
    pub row: usize,
    pub detail: String,
}

/// The poll that a file is for, if this person may report it anywhere.
pub fn poll_for(actor: &Actor, situation: &Situation, id: &PollId) -> ActionResult<Poll> {
    let poll = situation.policy.poll(id);
    let poll = poll.ok_or_else(|| ActionError::NotFound(format!("There is no poll `{id}`.")))?;
    if !actor.runs_the_region()
        && actor.own_hospitals().all(|own| actor.right_to_report(poll, own).is_none())
    {
        Err(reports::not_yours(poll))
    } else if poll.id.is_mci() {
        Err(ActionError::invalid("poll", "is for ED beds, which each hospital counts for itself"))
    } else {
        Ok(poll.clone())
    }
}

/// Each row's hospital and numbers, or why it cannot be taken.
pub fn vet<'a>(
    actor: &Actor,
    situation: &'a Situation,
    poll: &Poll,
    rows: &'a [BedRow],
) -> Vec<Result<(&'a Hospital, &'a Counts), RejectedRow>> {
    let codes = Codes::of(&situation.hospitals);
    let check = |row: &'a BedRow| {
        let code = row.hospital.parse::<HospitalCode>().map_err(|_| "It names no hospital.")?;
        let hospital = codes.hospital_called(&code).and_then(|id| situation.hospital(id));
        let hospital = hospital.ok_or_else(|| {
            format!("No hospital has the id or code `{}`.", text::excerpt(&row.hospital))
        })?;
        if actor.right_to_report(poll, &hospital.id).is_none() {
            return Err(format!("You cannot report for `{}`.", text::excerpt(&row.hospital)));
        }
        Ok((hospital, row.counts.as_ref()?))
    };
    let vetted = |row| check(row).map_err(|detail| RejectedRow { row: row.number, detail });
    rows.iter().map(vetted).collect()
}

/// A bad row does not hold up the others.
pub fn report(tx: &mut Tx, poll: &PollId, rows: &[BedRow]) -> ActionResult<RowsTaken> {
    let (actor, situation) = (tx.actor.clone(), tx.situation.clone());
    let (poll, mut taken) = (poll_for(&actor, &situation, poll)?, RowsTaken::default());
    for row in vet(&actor, &situation, &poll, rows) {
        let Ok((hospital, counts)) = row.map_err(|rejected| taken.rejected.push(rejected)) else {
            continue;
        };
        taken.accepted += 1;
        if !counts.is_empty() {
            let on_behalf = actor.right_to_report(&poll, &hospital.id) == Some(Right::OnBehalf);
            let counts = counts.iter().map(|(field, &count)| (field.clone(), Some(count)));
            let new = NewReport {
                partial: Some(true),
                reported_by: on_behalf.then(|| SOURCE.to_owned()),
                ..NewReport::of(poll.id.clone(), counts)
            };
            reports::report(tx, &hospital.id, new)?;
        }
    }
    Ok(taken)
}
