use std::fmt;

use serde::{Deserialize, Serialize};

/// A number of beds or patients. Zero says "we are full"; a blank is `None`, and says nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, utoipa::ToSchema)]
#[schema(value_type = u16, maximum = 9999)]
pub struct Count(u16);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("must be a whole number from 0 to {}", Count::MAX)]
pub struct CountError;

impl Count {
    pub const MAX: u16 = 9999;
    pub const ZERO: Self = Self(0);

    /// Reads a form field.
    pub fn parse(typed: &str) -> Result<Option<Self>, CountError> {
        let typed = typed.trim();
        if typed.is_empty() {
            return Ok(None);
        }
        if !typed.bytes().all(|b| b.is_ascii_digit()) {
            return Err(CountError);
        }
        typed.parse::<i64>().map_err(|_| CountError).and_then(Self::try_from).map(Some)
    }

    pub fn saturating_add(self, more: Self) -> Self {
        Self((self.0 + more.0).min(Self::MAX))
    }

    /// Stops at the largest count.
    pub fn of(number: u32) -> Self {
        Self(number.min(Self::MAX.into()) as u16)
    }

    pub fn get(self) -> u32 {
        self.0.into()
    }
}

impl TryFrom<i64> for Count {
    type Error = CountError;

    fn try_from(number: i64) -> Result<Self, CountError> {
        u16::try_from(number).ok().filter(|n| *n <= Self::MAX).map(Self).ok_or(CountError)
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let number = i64::deserialize(input).map_err(|_| CountError);
        number.and_then(Self::try_from).map_err(serde::de::Error::custom)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_is_not_zero() {
        assert_eq!(Count::parse(" "), Ok(None));
        assert_eq!(Count::parse("0"), Ok(Some(Count::ZERO)));
        assert_eq!(Count::parse(" 9999 "), Ok(Some(Count(9999))));
    }

    #[test]
    fn only_whole_numbers_in_range_are_counts() {
        for typed in ["1o", "-1", "+1", "1.5", "1,000", "1e2", "10000", "99999999999999999999", "٣"]
        {
            assert_eq!(Count::parse(typed), Err(CountError), "{typed}");
        }
    }
}
