use serde::{Deserialize, Serialize};

use super::Round;
use crate::values::{Span, Timestamp};

/// When hospitals that stay silent about a notice or a survey are reminded, and when they are overdue.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Chase {
    pub reminders: Vec<Timestamp>,
    pub due_at: Timestamp,
    /// When screens stop asking.
    pub ends_at: Timestamp,
}

/// What a chase has come to since it was last looked at.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ChaseStep {
    /// With how many reminders have fallen due in all.
    Remind(usize),
    Overdue,
    Nothing,
}

impl Chase {
    pub fn new(from: Timestamp, window: Span, remind_after: &[Span]) -> Self {
        let due_at = from + window;
        let reminders = remind_after.iter().map(|&after| from + after).collect();
        Self { reminders, due_at, ends_at: due_at + Round::LATE_ANSWERS_FOR }
    }

    pub fn overdue_at(&self) -> Timestamp {
        self.due_at.just_after()
    }

    /// `None` once it has ended.
    pub fn next_after(&self, now: Timestamp) -> Option<Timestamp> {
        let steps = self.reminders.iter().copied().chain([self.overdue_at(), self.ends_at]);
        steps.filter(|&at| at > now).min()
    }

    /// `due` is the step that was waited for. After downtime only the latest one is taken, so there is no flood.
    pub fn step(&self, due: Timestamp, now: Timestamp) -> ChaseStep {
        if now <= self.due_at {
            ChaseStep::Remind(self.reminders.iter().filter(|&&at| at <= now).count())
        } else if due <= self.overdue_at() {
            ChaseStep::Overdue
        } else {
            ChaseStep::Nothing
        }
    }
}
