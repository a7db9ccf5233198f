//! Whether two sources speak of one trip.

use super::facts::{Transport, TransportState};
use crate::values::{Span, Timestamp};

/// How far two sources' times of one arrival may differ.
pub const SAME_ARRIVAL: Span = Span::minutes(15);
/// The same, for when a unit left for the hospital.
const SAME_DEPARTURE: Span = Span::hours(1);

/// "Medic 4", "MEDIC-04", "M4" and "4" are one unit. "A4" is another.
pub fn is_same_unit(one: &str, other: &str) -> bool {
    let parts = |name: &str| {
        let letters: String = name.chars().filter(|c| c.is_alphabetic()).collect();
        let digits: String = name.chars().filter(char::is_ascii_digit).collect();
        (letters.to_lowercase(), digits.trim_start_matches('0').to_owned())
    };
    let ((letters, number), (its_letters, its_number)) = (parts(one), parts(other));
    let is_short_for = letters.starts_with(&its_letters) || its_letters.starts_with(&letters);
    number == its_number && (letters == its_letters || is_short_for && !number.is_empty())
}

/// Whether a unit's trip to the same hospital, known from elsewhere, fits these times.
pub fn fits(known: &Transport, began_at: Timestamp, arrived_at: Option<Timestamp>) -> bool {
    match (known.arrived_at, arrived_at) {
        (Some(known), Some(given)) => (known - given).abs() <= SAME_ARRIVAL,
        (Some(known), None) => (Span::ZERO..=SAME_DEPARTURE).contains(&(known - began_at)),
        (None, given) => {
            known.state() == TransportState::OnTheWay
                && (known.sent_at - began_at).abs() <= SAME_DEPARTURE
                && given.is_none_or(|given| given >= known.sent_at - SAME_ARRIVAL)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_known_however_its_name_is_shortened() {
        let names = ["MEDIC-04", "M4", "4", "A4", "Medic 40", "Medic"];
        assert_eq!(
            names.map(|name| is_same_unit("Medic 4", name)),
            [true, true, true, false, false, false]
        );
        assert!(is_same_unit("Rescue", "RESCUE") && !is_same_unit("Rescue", "R"));
    }
}
