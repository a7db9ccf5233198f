//! What statuses do to each other: `starts_when`, `cancels` and `only_during`.

use super::facts::{Hospital, Place, Posting, Situation};
use crate::{
    policy::{Scope, StartsWhen, Status},
    values::StatusId,
};

/// The wider statuses that post themselves because this posting has begun.
pub fn started_by(situation: &Situation, begun: &Posting) -> Vec<(Status, Place)> {
    let Some(hospital) =
        begun.hospital.as_ref().and_then(|id| situation.hospital(id)).filter(|each| each.is_own())
    else {
        return Vec::new();
    };
    let triggered = situation.policy.statuses.iter().filter_map(|status| {
        let trigger = status
            .starts_when
            .as_ref()
            .filter(|trigger| trigger.statuses.contains(&begun.status))?;
        let place = if status.scope == Scope::Zone {
            Place::Zone(hospital.zone.clone()?)
        } else {
            Place::Region
        };
        let starts = situation.standing(&status.id, &place).is_none()
            && quorum_met(situation, trigger, &place, &[]);
        starts.then(|| (status.clone(), place))
    });
    triggered.collect()
}

/// `also` are counted as if they stood.
fn quorum_met(
    situation: &Situation,
    trigger: &StartsWhen,
    place: &Place,
    also: &[Posting],
) -> bool {
    let counted: Vec<_> = situation
        .hospitals_in(place)
        .filter(|hospital| hospital.matches(trigger.tag.as_ref()))
        .collect();
    let holds_one = |hospital: &&&Hospital| {
        let standing = situation.postings_of(&hospital.id).filter(|posting| posting.stands());
        let also = also.iter().filter(|posting| posting.hospital.as_ref() == Some(&hospital.id));
        standing.chain(also).any(|posting| trigger.statuses.contains(&posting.status))
    };
    trigger.hospitals.is_met(counted.iter().filter(holds_one).count(), counted.len())
}

/// The wider status that cancels this one at this hospital.
pub fn cancelled_by<'a>(
    situation: &'a Situation,
    status: &StatusId,
    hospital: &'a Hospital,
) -> Option<&'a Posting> {
    let cancels = |banner: &&Posting| {
        situation.policy.status(&banner.status).is_some_and(|s| s.cancels.contains(status))
    };
    situation.banners_over(hospital).find(cancels)
}

pub fn is_cancelled(situation: &Situation, posting: &Posting) -> bool {
    let hospital = posting.hospital.as_ref().and_then(|id| situation.hospital(id));
    !posting.is_closure()
        && hospital
            .is_some_and(|hospital| cancelled_by(situation, &posting.status, hospital).is_some())
}

/// Whether what a standing posting depends on has gone. A closure depends on nothing.
pub fn has_lapsed(situation: &Situation, posting: &Posting, just_ended: &[Posting]) -> bool {
    let Some(status) = situation.policy.status(&posting.status).filter(|_| !posting.is_closure())
    else {
        return false;
    };
    match posting.hospital.as_ref().and_then(|id| situation.hospital(id)) {
        Some(hospital) => {
            status.only_during.as_ref().is_some_and(|causes| !situation.is_during(causes, hospital))
        }
        None => {
            status.starts_when.as_ref().filter(|_| posting.until.is_none()).is_some_and(|trigger| {
                let met_with = |also| quorum_met(situation, trigger, &posting.place(), also);
                // One that a person posted below the count stays until the count has been reached and lost.
                !met_with(&[]) && (posting.automatic || met_with(just_ended))
            })
        }
    }
}

/// Why a posting is now suspended for every patient.
pub fn suspended_because(situation: &Situation, posting: &Posting) -> Option<String> {
    let for_everyone =
        situation.suspensions_of(posting).find(|suspension| suspension.patient.is_empty());
    for_everyone.map(|suspension| suspension.because.clone())
}
