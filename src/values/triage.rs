use std::ops::Index;

use serde::{Deserialize, Serialize};

use super::{Count, Word, words};

words! {
    /// A triage category.
    Category { Immediate = "immediate", Delayed = "delayed", Minor = "minor" }
}

impl Category {
    pub fn word(self) -> &'static str {
        match self {
            Self::Immediate => "Immediate",
            Self::Delayed => "Delayed",
            Self::Minor => "Minor",
        }
    }

    pub fn color(self) -> &'static str {
        match self {
            Self::Immediate => "Red",
            Self::Delayed => "Yellow",
            Self::Minor => "Green",
        }
    }

    /// The color never stands alone: regions also use these colors for alerts and levels.
    pub fn label(self) -> &'static str {
        match self {
            Self::Immediate => "Immediate (Red)",
            Self::Delayed => "Delayed (Yellow)",
            Self::Minor => "Minor (Green)",
        }
    }
}

/// A number of patients in each triage category. A category left out is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Triage {
    pub immediate: Count,
    pub delayed: Count,
    pub minor: Count,
}

impl Default for Triage {
    fn default() -> Self {
        Self { immediate: Count::ZERO, delayed: Count::ZERO, minor: Count::ZERO }
    }
}

impl Triage {
    pub fn of_each(number: impl Fn(Category) -> u32) -> Self {
        let count = |category| Count::of(number(category));
        Self {
            immediate: count(Category::Immediate),
            delayed: count(Category::Delayed),
            minor: count(Category::Minor),
        }
    }

    pub fn one(category: Category) -> Self {
        Self::of_each(|each| u32::from(each == category))
    }

    pub fn plus(self, more: Self) -> Self {
        [self, more].into_iter().sum()
    }

    /// Each category stops at 0.
    pub fn less(self, fewer: Self) -> Self {
        Self::of_each(|category| self[category].get().saturating_sub(fewer[category].get()))
    }

    pub fn total(&self) -> u32 {
        Category::ALL.iter().map(|&category| self[category].get()).sum()
    }

    /// The categories that have a patient.
    pub fn categories(&self) -> impl Iterator<Item = Category> + Clone + '_ {
        Category::ALL.iter().copied().filter(|&category| self[category] > Count::ZERO)
    }
}

/// Each category stops at the largest count.
impl std::iter::Sum for Triage {
    fn sum<I: Iterator<Item = Self>>(groups: I) -> Self {
        groups.fold(Self::default(), |sum, group| Self {
            immediate: sum.immediate.saturating_add(group.immediate),
            delayed: sum.delayed.saturating_add(group.delayed),
            minor: sum.minor.saturating_add(group.minor),
        })
    }
}

impl Index<Category> for Triage {
    type Output = Count;

    fn index(&self, category: Category) -> &Count {
        match category {
            Category::Immediate => &self.immediate,
            Category::Delayed => &self.delayed,
            Category::Minor => &self.minor,
        }
    }
}

/// "2 Immediate, 1 Minor".
impl std::fmt::Display for Triage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<_> =
            self.categories().map(|c| format!("{} {}", self[c], c.word())).collect();
        f.write_str(&parts.join(", "))
    }
}
