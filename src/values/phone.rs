use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// A phone number, kept as it was written so that people recognise it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Phone(String);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be one phone number, like (415) 555-0100 or +1 415 555 0100 ext. 12")]
pub struct PhoneError;

impl Phone {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// For a `tel:` link.
    pub fn dial(&self) -> String {
        let (number, extension) = split_extension(&self.0);
        let number = self.e164().unwrap_or_else(|| digits(number));
        match extension.map(digits) {
            Some(extension) => format!("{number};ext={extension}"),
            None => number,
        }
    }

    /// The international form. Without a `+`, only a full North American number has one.
    pub fn e164(&self) -> Option<String> {
        let (number, _) = split_extension(&self.0);
        let digits = digits(number);
        match digits.len() {
            _ if number.starts_with('+') => Some(format!("+{digits}")),
            10 => Some(format!("+1{digits}")),
            11 if digits.starts_with('1') => Some(format!("+{digits}")),
            _ => None,
        }
    }
}

fn digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_digit).collect()
}

fn split_extension(written: &str) -> (&str, Option<&str>) {
    match written.find(['e', 'E', 'x', 'X', '#']) {
        Some(start) => (&written[..start], Some(&written[start..])),
        None => (written, None),
    }
}

impl FromStr for Phone {
    type Err = PhoneError;

    fn from_str(written: &str) -> Result<Self, PhoneError> {
        let written = written.split_whitespace().collect::<Vec<_>>().join(" ");
        let (number, extension) = split_extension(&written);
        let number_is_plain =
            number.chars().all(|c| c.is_ascii_digit() || "+()-‐‑–./, ".contains(c));
        let extension_is_plain = extension.is_none_or(|extension| {
            let rest = extension
                .trim_start_matches(|c: char| c.is_ascii_alphabetic() || "#.: ".contains(c));
            !rest.is_empty() && rest.bytes().all(|b| b.is_ascii_digit())
        });
        let plausible = written.len() <= 48 && (7..=15).contains(&digits(number).len());
        if number_is_plain && extension_is_plain && plausible {
            Ok(Self(written))
        } else {
            Err(PhoneError)
        }
    }
}

impl TryFrom<String> for Phone {
    type Error = PhoneError;

    fn try_from(written: String) -> Result<Self, PhoneError> {
        written.parse()
    }
}

impl fmt::Display for Phone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_dialled_as_written() {
        for (written, dial) in [
            ("(415) 555-0100", "+14155550100"),
            ("1-415-555-0100 ext. 12", "+14155550100;ext=12"),
            ("+44 20 7946 0000", "+442079460000"),
            ("555-0100", "5550100"),
        ] {
            assert_eq!(written.parse::<Phone>().unwrap().dial(), dial);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for written in
            ["", "ask the desk", "4.15555E+09", "415-555-0100 / 415-555-0101", "555-0100<b>"]
        {
            assert_eq!(written.parse::<Phone>(), Err(PhoneError), "{written}");
        }
    }
}
