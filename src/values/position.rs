//! A place on the map, and how far apart two are.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

const EARTH_RADIUS_MILES: f64 = 3958.8;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

/// A straight line, to the tenth of a mile. Closer than that, two places are equally far.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Distance {
    pub tenths: i64,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be a latitude and a longitude, like 37.7557, -122.4048")]
pub struct PositionError;

impl Position {
    pub fn new(latitude: f64, longitude: f64) -> Result<Self, PositionError> {
        let is_on_earth = latitude.abs() <= 90.0 && longitude.abs() <= 180.0;
        is_on_earth.then_some(Self { latitude, longitude }).ok_or(PositionError)
    }

    pub fn distance_to(self, other: Self) -> Distance {
        let (from, to) = (self.latitude.to_radians(), other.latitude.to_radians());
        let east = (other.longitude - self.longitude).to_radians();
        let haversine =
            ((to - from) / 2.0).sin().powi(2) + from.cos() * to.cos() * (east / 2.0).sin().powi(2);
        let miles = 2.0 * EARTH_RADIUS_MILES * haversine.sqrt().min(1.0).asin();
        Distance { tenths: (miles * 10.0).round() as i64 }
    }
}

/// As maps and dispatch systems write it: in degrees, or with minutes and seconds, and with signs or N, S, E and W.
impl FromStr for Position {
    type Err = PositionError;

    fn from_str(typed: &str) -> Result<Self, PositionError> {
        let typed = typed.to_uppercase().replace('−', "-");
        let is_part_of_number = |c: char| c.is_ascii_digit() || ".-+".contains(c);
        let numbers = typed.split(|c| !is_part_of_number(c)).filter(|part| !part.is_empty());
        let numbers: Vec<f64> =
            numbers.map(str::parse).collect::<Result<_, _>>().map_err(|_| PositionError)?;
        let letters: String = typed.chars().filter(|c| c.is_alphabetic() && *c != 'º').collect();
        let signs = match letters.as_str() {
            "" => None,
            "NE" => Some((1.0, 1.0)),
            "NW" => Some((1.0, -1.0)),
            "SE" => Some((-1.0, 1.0)),
            "SW" => Some((-1.0, -1.0)),
            _ => return Err(PositionError),
        };
        // With no such mark, four numbers could be two with decimal commas.
        let has_minutes = typed.contains(['°', 'º']) || signs.is_some();
        if !matches!((numbers.len(), has_minutes), (2, _) | (4 | 6, true)) {
            return Err(PositionError);
        }
        let (north, east) = numbers.split_at(numbers.len() / 2);
        let (north, east) = degrees(north).zip(degrees(east)).ok_or(PositionError)?;
        match signs {
            Some((up, right)) => Self::new(north.copysign(up), east.copysign(right)),
            None => Self::new(north, east),
        }
    }
}

fn degrees(parts: &[f64]) -> Option<f64> {
    let (whole, sixtieths) = parts.split_first()?;
    let fraction = sixtieths.iter().rfold(0.0, |finer, part| (part + finer) / 60.0);
    let is_sound = sixtieths.iter().all(|part| (0.0..60.0).contains(part));
    is_sound.then(|| (whole.abs() + fraction).copysign(*whole))
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.5}, {:.5}", self.latitude, self.longitude)
    }
}

impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{} mi", self.tenths / 10, self.tenths % 10)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_is_read_as_maps_write_it() {
        for typed in [
            "37.7625, -122.4125",
            "(37.7625,−122.4125)",
            "37.7625 -122.4125",
            "37.7625° N, 122.4125° W",
            "n37.7625 w122.4125",
            "37°45'45.0\"N 122°24'45.0\"W",
            "37° 45.75', -122° 24.75'",
        ] {
            let position: Position = typed.parse().unwrap();
            assert_eq!(position.to_string(), "37.76250, -122.41250", "{typed}");
        }
    }

    #[test]
    fn what_could_mean_another_place_is_refused() {
        for typed in [
            "",
            "37.7",
            "-122.4, 37.7",
            "37,45 -122,41",
            "Pier 9, gate 4",
            "122 W 37 N",
            "37°75' 1°2'",
        ] {
            assert_eq!(typed.parse::<Position>(), Err(PositionError), "{typed}");
        }
    }

    #[test]
    fn a_degree_of_latitude_is_69_miles() {
        let at = |latitude| Position::new(latitude, -122.0).unwrap();
        assert_eq!(at(37.0).distance_to(at(38.0)).to_string(), "69.1 mi");
    }
}
