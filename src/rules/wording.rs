//! What is read out or sent about statuses. It is worked out from the situation each time, so it is true then.

use super::{
    briefing,
    facts::{Duty, Place, Posting, Script, Situation},
};
use crate::{
    policy::Placeholders,
    values::{Timestamp, text},
};

fn listed<T: ToString>(items: impl IntoIterator<Item = T>, none: &str) -> String {
    Some(text::list(items, "and")).filter(|list| !list.is_empty()).unwrap_or(none.to_owned())
}

fn reasons(postings: &[&Posting]) -> String {
    listed(postings.iter().filter_map(|posting| posting.reason.as_ref()), "not given")
}

/// The statuses that stand at a place.
fn remaining(situation: &Situation, place: &Place) -> String {
    let label = |posting: &Posting| match posting.suspended {
        Some(_) => format!("{} (suspended)", posting.label),
        None => posting.label.clone(),
    };
    let across = place.hospital().and_then(|id| situation.neighbors_warning(id));
    listed(situation.standing_at(place).map(label).chain(across), "none")
}

/// `time` is when the news was received.
pub fn script(
    say: &str,
    postings: &[&Posting],
    unit: Option<&str>,
    threshold: Option<&str>,
    time: Timestamp,
) -> Script {
    Script::Policy {
        say: say.to_owned(),
        status: listed(postings.iter().map(|posting| &posting.label), "no status"),
        reason: reasons(postings),
        unit: unit.unwrap_or("A unit").to_owned(),
        time,
        threshold: threshold.unwrap_or("no threshold").to_owned(),
    }
}

/// An open duty's wording now, or a closed one's as it was then.
pub fn of_duty(situation: &Situation, duty: &Duty, now: Timestamp) -> Option<String> {
    let posting = duty.posting.and_then(|id| situation.posting(id));
    match (duty.script.clone().filter(|_| duty.closed_at.is_none()), posting) {
        (Some(Script::WarnUnit { who }), Some(posting)) => Some(format!(
            "{who}, your destination has changed status. {}",
            briefing::line(situation, posting, now)
        )),
        (Some(Script::WrongDestination { who }), Some(posting)) => Some(format!(
            "{who}, check your destination. {}",
            briefing::line(situation, posting, now)
        )),
        (Some(Script::Policy { say, status, reason, unit, time, threshold }), _) => {
            let place = duty.place();
            let words = Placeholders {
                hospital: situation.place_label(&place),
                status,
                reason: posting.map_or(reason, |posting| reasons(&[posting])),
                remaining: remaining(situation, &place),
                unit,
                threshold,
                time: time.clock(situation.policy.time_zone, now),
            };
            let suspension = posting.and_then(|posting| {
                Some(format!(" {} is suspended: {}", posting.label, posting.suspended.as_ref()?))
            });
            let doubt = match situation.is_unconfirmed(duty.hospital.as_ref()) {
                true => " This is not confirmed: the board was restored from a backup.",
                false => "",
            };
            Some(words.fill(&say) + &suspension.unwrap_or_default() + doubt)
        }
        _ => duty.say.clone(),
    }
}

/// "Cedar Hill: ED Diversion".
pub fn posting_name(situation: &Situation, posting: &Posting) -> String {
    format!("{}: {}", situation.place_name(&posting.place()), posting.label)
}

/// That a status has ended, and how its hospital stands.
pub fn of_ending(situation: &Situation, ended: &Posting) -> String {
    let place = ended.place();
    let outcome = match place.hospital().and_then(|id| situation.hospital(id)) {
        None => String::new(),
        Some(hospital) if situation.is_unrestricted(&hospital.id) => {
            " It is open to all traffic.".to_owned()
        }
        Some(_) => format!(" Still on {}.", remaining(situation, &place)),
    };
    format!("{} has ended.{outcome}", posting_name(situation, ended))
}
