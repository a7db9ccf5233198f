//! Phone numbers. What is written is kept and shown, but it is dialed only if it can mean just one number.

use std::{fmt, str::FromStr};

use phonenumber::{PhoneNumber, Type, metadata::DATABASE};
use serde::{Deserialize, Serialize};

/// A phone number, kept as it was written so that people recognize it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Phone(String);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be one phone number, like (415) 555-0100 or +1 415 555 0100 ext. 12")]
pub struct PhoneError;

/// Why a number cannot be called or texted. Each reads on from the number, or from the name of its field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Undialable {
    #[error("needs its area or country code")]
    Incomplete,
    #[error(
        "could be read as more than one number. Write it like (415) 555-0100, or start with + and the country code"
    )]
    Ambiguous,
    #[error("is not a number that exists. Check its area code and count its digits")]
    NoSuchNumber,
    #[error("has an extension, so it cannot get texts")]
    HasExtension,
    #[error("is a landline or a service number, so it cannot get texts")]
    NotMobile,
}

const EXTENSION_MARKS: [char; 5] = ['e', 'E', 'x', 'X', '#'];
/// In a phone's address book, a comma is a pause before an extension.
const PAUSE: char = ',';
/// The most digits that a number with no area code has.
const LOCAL_DIGITS: usize = 8;

impl Phone {
    /// For a `tel:` link. There is none where a tap might reach somebody else.
    pub fn dial(&self) -> Option<String> {
        let number = match self.e164() {
            Err(Undialable::Incomplete) => digits(self.parts().0),
            number => number.ok()?,
        };
        Some(match self.extension() {
            Some(extension) => format!("{number};ext={extension}"),
            None => number,
        })
    }

    /// The international form, without any extension. A number with no `+` must be North American.
    pub fn e164(&self) -> Result<String, Undialable> {
        let (number, extension) = self.parts();
        let (groups, all) = (digit_groups(number), digits(number));
        let has_plus = number.trim_start_matches(['(', ' ']).starts_with('+');
        if number.matches('+').count() != usize::from(has_plus) || digit_groups(extension).len() > 1
        {
            return Err(Undialable::Ambiguous);
        }
        match has_plus {
            true if all.starts_with('1') => north_american(&groups),
            // A slash often comes before a second number's last digits.
            true if number.contains('/') => Err(Undialable::Ambiguous),
            true => overseas(&groups),
            false if all.len() > LOCAL_DIGITS && !all.starts_with('0') => north_american(&groups),
            false if number.contains('/') => Err(Undialable::Ambiguous),
            false => Err(Undialable::Incomplete),
        }
    }

    pub fn extension(&self) -> Option<String> {
        Some(digits(self.parts().1)).filter(|extension| !extension.is_empty())
    }

    /// Where a text goes. A text cannot key an extension, and the switchboard is somebody else.
    pub fn for_texts(&self) -> Result<String, Undialable> {
        let number = self.e164()?;
        if self.extension().is_some() { Err(Undialable::HasExtension) } else { Ok(number) }
    }

    /// For a number that is being entered as a mobile. In North America a landline looks just like one.
    pub fn check_mobile(&self) -> Result<(), Undialable> {
        let number = self.for_texts()?;
        // 555-0100 to 555-0199 are set aside for examples, in any area.
        if number.starts_with("+1") && number.get(5..10) == Some("55501") {
            return Ok(());
        }
        match look_up(&number)?.number_type(&DATABASE) {
            Type::FixedLine
            | Type::TollFree
            | Type::PremiumRate
            | Type::SharedCost
            | Type::Uan
            | Type::Voicemail => Err(Undialable::NotMobile),
            _ => Ok(()),
        }
    }

    /// Whether they are one number, however each is written.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self == other || self.dial().is_some_and(|number| Some(number) == other.dial())
    }

    /// The number, and whatever follows it.
    fn parts(&self) -> (&str, &str) {
        let end = self.0.find(|c| c == PAUSE || EXTENSION_MARKS.contains(&c));
        self.0.split_at(end.unwrap_or(self.0.len()))
    }
}

/// Read without the library, whose tables take megabytes and never have the newest area codes.
fn north_american(groups: &[&str]) -> Result<String, Undialable> {
    let all = groups.concat();
    let national = all.strip_prefix('1').unwrap_or(&all);
    // Ten digits in other groups may be a foreign number, or a local one and its extension.
    let mut digits_left = all.len();
    let is_grouped_as_usual = groups.iter().all(|group| {
        digits_left -= group.len();
        [10, 7, 4, 0].contains(&digits_left)
    });
    match national.len() {
        10 if national.starts_with(['0', '1']) => Err(Undialable::NoSuchNumber),
        10 if is_grouped_as_usual => Ok(format!("+1{national}")),
        ..10 => Err(Undialable::NoSuchNumber),
        _ => Err(Undialable::Ambiguous),
    }
}

fn overseas(groups: &[&str]) -> Result<String, Undialable> {
    let written = groups.concat();
    let number = look_up(&format!("+{written}"))?;
    let (country, national) = (number.code().value().to_string(), number.national().to_string());
    // The library mends some numbers by guessing. Only dropping the 0 of "+44 (0)20" is sure.
    let is_as_written = [format!("{country}{national}"), format!("{country}0{national}")];
    // "+646 555 0100" lacks its 1, and happens to be a number in New Zealand.
    let looks_north_american =
        groups.iter().map(|group| group.len()).eq([3, 3, 4]) && country.len() != 3;
    if is_as_written.contains(&written) && !looks_north_american {
        Ok(format!("+{country}{national}"))
    } else {
        Err(Undialable::Ambiguous)
    }
}

/// Takes a `+` and digits.
fn look_up(number: &str) -> Result<PhoneNumber, Undialable> {
    let parsed = phonenumber::parse(None, number).ok();
    parsed.filter(PhoneNumber::is_valid).ok_or(Undialable::NoSuchNumber)
}

fn digit_groups(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty()).collect()
}

fn digits(text: &str) -> String {
    digit_groups(text).concat()
}

/// Checks only that the text looks like one number. Stored numbers load through this, so it must not get stricter.
impl FromStr for Phone {
    type Err = PhoneError;

    fn from_str(written: &str) -> Result<Self, PhoneError> {
        let written = written.split_whitespace().collect::<Vec<_>>().join(" ");
        let (number, extension) =
            written.split_at(written.find(EXTENSION_MARKS).unwrap_or(written.len()));
        let number_is_plain =
            number.chars().all(|c| c.is_ascii_digit() || "+()-‐‑–./, ".contains(c));
        let keys =
            extension.trim_start_matches(|c: char| c.is_ascii_alphabetic() || "#.: ".contains(c));
        let extension_is_plain =
            extension.is_empty() || (!keys.is_empty() && keys.bytes().all(|b| b.is_ascii_digit()));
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
    use super::{Undialable::*, *};

    fn phone(written: &str) -> Phone {
        written.parse().unwrap()
    }

    #[test]
    fn numbers_are_dialed_as_meant() {
        for (written, dial) in [
            ("(415) 555-0100", "+14155550100"),
            ("415/555-0100", "+14155550100"),
            ("14155550100", "+14155550100"),
            ("1-415-555-0100 ext. 12", "+14155550100;ext=12"),
            ("(415) 555-0100, ext. 12", "+14155550100;ext=12"),
            ("+1 415 555 0100,,123", "+14155550100;ext=123"),
            ("(+1) 415 555 0100", "+14155550100"),
            ("(+47) 2212 3456", "+4722123456"),
            ("+44 20 7946 0000", "+442079460000"),
            ("+44 (0)20 7946 0000", "+442079460000"),
            ("+44 020 7946 0000", "+442079460000"),
            ("+39 02 1234 5678", "+390212345678"),
            ("+354 611 1234", "+3546111234"),
            ("555-0100", "5550100"),
            ("555-0100,,123", "5550100;ext=123"),
            ("06 12 34 56 78", "0612345678"),
        ] {
            assert_eq!(phone(written).dial().as_deref(), Some(dial), "{written}");
        }
    }

    #[test]
    fn a_number_that_could_be_somebody_elses_is_shown_and_never_dialed() {
        for (written, why) in [
            ("47 2212 3456", Ambiguous),
            ("555-0100 / 123", Ambiguous),
            ("555-0100 (123)", Ambiguous),
            ("555-0100/1", Ambiguous),
            ("+1 555-0100 234", Ambiguous),
            ("+1 415 555 0100 123", Ambiguous),
            ("415-555-0100/01", Ambiguous),
            ("555-0100, 555-0101", Ambiguous),
            ("415-555-0100,,1,,23", Ambiguous),
            ("131 2345 6789", Ambiguous),
            ("+646 555 0100", Ambiguous),
            ("415+555-0100", Ambiguous),
            ("+49 30 123456/57", Ambiguous),
            ("+44 20 7946 0000 123", NoSuchNumber),
            ("+999 1234 5678", NoSuchNumber),
            ("415-555-010", NoSuchNumber),
        ] {
            let phone = phone(written);
            assert_eq!((phone.e164(), phone.dial()), (Err(why), None), "{written}");
            assert_eq!(phone.to_string(), written);
        }
    }

    #[test]
    fn a_mobile_must_be_able_to_get_texts() {
        for (written, expected) in [
            ("(415) 555-0100", Ok(())),
            ("(555) 555-0150", Ok(())),
            ("(201) 555-1234", Ok(())),
            ("+44 (0)7400 123456", Ok(())),
            ("(+47) 406 12 345", Ok(())),
            ("555-0100", Err(Incomplete)),
            ("06 12 34 56 78", Err(Incomplete)),
            ("+1 415 555 0100,,123", Err(HasExtension)),
            ("415-555-0100 x12", Err(HasExtension)),
            ("(+47) 2212 3456", Err(NotMobile)),
            ("+44 (0)20 7946 0000", Err(NotMobile)),
            ("1-800-555-1212", Err(NotMobile)),
            ("(999) 555-1234", Err(NoSuchNumber)),
            ("123-456-7890", Err(NoSuchNumber)),
        ] {
            assert_eq!(phone(written).check_mobile(), expected, "{written}");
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
