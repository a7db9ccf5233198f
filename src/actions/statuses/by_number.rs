//! Statuses that a threshold sets (`posts_when`) or allows (`allowed_when`).

use chrono::Days;

use super::{StatusChanges, earlier_postings, post::check_allowed_now};
use crate::{
    actions::{ActionResult, AtField, Tx, thresholds},
    policy::Status,
    rules::{
        facts::{Ending, MetThreshold, Place, Posting},
        limits,
        warning::Warning,
    },
    values::{MetThresholdId, Timestamp},
};

impl StatusChanges {
    /// Ends those whose threshold is lost, and then sets those that are due. Whether it set any.
    pub(super) fn follow_thresholds(&mut self, tx: &mut Tx) -> ActionResult<bool> {
        let policy = tx.policy();
        let has_no_term =
            |each: &&Posting| each.automatic && each.hospital.is_some() && each.until.is_none();
        let dependent: Vec<_> = tx.situation.postings.iter().filter(has_no_term).cloned().collect();
        if dependent.is_empty() && policy.statuses.iter().all(|status| status.posts_when.is_none())
        {
            return Ok(false);
        }
        let all_met: Vec<MetThreshold> = tx.db.all()?;
        for posting in dependent {
            let id = threshold_behind(tx, &posting);
            if !all_met.iter().any(|met| Some(&met.id) == id.as_ref()) {
                self.end(tx, posting, Ending::Lapsed, None, None)?;
            }
        }
        let before = self.events.len();
        for mut met in all_met {
            let id = Some(met.threshold.clone());
            for status in policy.statuses.iter().filter(|status| status.posts_when == id) {
                let place = Place::Hospital(met.hospital.clone());
                if tx.situation.standing(&status.id, &place).is_some()
                    || self.set_itself(tx, status, &met)?
                {
                    met.stood.insert(status.id.clone());
                    met.withdrawn.remove(&status.id);
                }
            }
            tx.db.update(&met)?;
        }
        Ok(self.events.len() > before)
    }

    fn set_itself(
        &mut self,
        tx: &mut Tx,
        status: &Status,
        met: &MetThreshold,
    ) -> ActionResult<bool> {
        let (policy, place) = (tx.policy(), Place::Hospital(met.hospital.clone()));
        let is_spent = met.withdrawn.contains(&status.id)
            || met.stood.contains(&status.id) && status.cool_down.is_none()
            || self.begun().any(|begun| begun.status == status.id && begun.is_at(&place));
        let suits = tx
            .situation
            .hospital(&met.hospital)
            .is_some_and(|each| each.matches(status.tag.as_ref()));
        if is_spent || !suits {
            return Ok(false);
        }
        let earlier = earlier_postings(tx, status, Some(&met.hospital))?;
        if check_allowed_now(tx, status, &place, &earlier, tx.now).is_err() {
            let tomorrow = tx.now.date(policy.time_zone) + Days::new(1);
            let is_used_up = limits::is_used_up(status, &earlier, tx.now, policy.time_zone);
            thresholds::measure_again_at(
                tx,
                is_used_up.then(|| Timestamp::start_of_day(tomorrow, policy.time_zone)),
            );
            thresholds::measure_again_at(tx, limits::cooling_until(status, &earlier, tx.now));
            return Ok(false);
        }
        let reason =
            policy.threshold(&met.threshold).map(|threshold| threshold.with_number(met.number));
        let mut posting =
            Posting { automatic: true, reason, ..Self::blank_posting(tx, status, &place)? };
        limits::set_timers(&mut posting, status, &earlier, &policy);
        self.begin(tx, posting, None).map(|()| true)
    }
}

fn threshold_behind(tx: &Tx, posting: &Posting) -> Option<MetThresholdId> {
    let threshold = tx.situation.policy.status(&posting.status)?.posts_when.as_ref()?;
    Some(MetThresholdId::new(posting.hospital.as_ref()?, threshold))
}

/// What was set in error must not set itself again until its threshold has been lost.
pub(super) fn note_withdrawal(tx: &mut Tx, posting: &Posting) -> ActionResult<()> {
    let Some(id) = threshold_behind(tx, posting) else { return Ok(()) };
    let Some(mut met) = tx.db.find::<MetThreshold>(&id)? else { return Ok(()) };
    if met.stood.contains(&posting.status) && posting.ended_at.is_none_or(|end| end >= met.since) {
        met.withdrawn.insert(posting.status.clone());
    }
    // Its cool-down has gone with it.
    tx.unmeasured.add(Some(&met.hospital));
    Ok(tx.db.update(&met)?)
}

/// What to record if a person sets or renews a status without its number, and has said why.
pub(super) fn check_number(
    tx: &mut Tx,
    status: &Status,
    place: &Place,
    acknowledged: Option<bool>,
    note: Option<&String>,
) -> ActionResult<Option<String>> {
    let policy = tx.policy();
    let threshold = status.allowed_when.as_ref().and_then(|id| policy.threshold(id));
    let hospital = place.hospital().and_then(|id| tx.situation.hospital(id)).cloned();
    let Some((threshold, hospital)) = threshold.zip(hospital) else { return Ok(None) };
    let reading = thresholds::read(tx, threshold, &hospital)?;
    if reading.is_met || reading.is_blind {
        return Ok(None);
    } else if acknowledged != Some(true) {
        let (status, threshold) = (status.label.clone(), threshold.label.clone());
        return Err(Warning::ThresholdNotMet {
            hospital: hospital.name,
            status,
            threshold,
            number: reading.number,
        }
        .into());
    }
    let note = note.ok_or("must say why this is needed without its number").at("note")?;
    let number = reading
        .number
        .map_or(format!("{} (no number)", threshold.label), |n| threshold.with_number(n));
    Ok(Some(format!("{} overrode {number}: {note}", tx.actor.name)))
}
