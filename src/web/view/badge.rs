use askama::Template;

use crate::{
    policy::{Severity, Verdict},
    rules::facts::{AnswerState, Notice, Posting, Thread},
    values::Timestamp,
};

/// A word, a shape and a color, always together.
#[derive(Template)]
#[template(
    source = r##"<span class="badge {{ tone }}"><svg aria-hidden="true"><use href="#i-{{ icon }}"/></svg>{{ label }}</span>"##,
    ext = "html"
)]
pub struct Badge {
    tone: &'static str,
    icon: &'static str,
    pub label: String,
}

impl askama::filters::HtmlSafe for Badge {}

impl Badge {
    fn new((tone, icon): (&'static str, &'static str), label: impl ToString) -> Self {
        Self { tone, icon, label: label.to_string() }
    }

    pub fn good(label: impl ToString) -> Self {
        Self::new(("go", "check"), label)
    }

    pub fn warning(label: impl ToString) -> Self {
        Self::new(("partial", "diamond"), label)
    }

    pub fn bad(label: impl ToString) -> Self {
        Self::new(("divert", "square"), label)
    }

    pub fn muted(label: impl ToString) -> Self {
        Self::new(("muted", "dash"), label)
    }

    pub fn open() -> Self {
        Self::new(("go", "circle"), "Open")
    }

    pub fn of_severity(severity: Option<Severity>, label: &str) -> Self {
        match severity {
            Some(Severity::Closed) => Self::new(("closed", "cross"), label),
            Some(Severity::Divert) => Self::bad(label),
            Some(Severity::Partial) => Self::warning(label),
            Some(Severity::Advisory) | None => Self::new(("advisory", "ring"), label),
        }
    }

    pub fn of_posting(posting: &Posting) -> Self {
        if posting.is_planned() {
            Self::new(("muted", "clock"), format!("Planned: {}", posting.label))
        } else if posting.stands() && posting.suspended.is_some() {
            Self::new(("muted", "pause"), format!("Suspended: {}", posting.label))
        } else {
            Self::of_severity(posting.severity, &posting.label)
        }
    }

    pub fn of_verdict(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Go => Self::new(("go", "circle"), verdict.label()),
            Verdict::Caution => Self::of_severity(Some(Severity::Advisory), verdict.label()),
            Verdict::Consult => Self::new(("partial", "phone"), verdict.label()),
            Verdict::Divert => Self::bad(verdict.label()),
            Verdict::Unsuitable => Self::muted(verdict.label()),
            Verdict::Closed => Self::of_severity(Some(Severity::Closed), verdict.label()),
        }
    }

    /// Whether a hospital has seen a notice and, if it sounded, how soon.
    pub fn of_acknowledgment(notice: &Notice, thread: &Thread, now: Timestamp) -> Self {
        let Some(chase) = &notice.chase else {
            return if thread.seen_at.is_some() {
                Self::good("Seen")
            } else {
                Self::muted("Not seen")
            };
        };
        match (thread.seen_at.map(|at| at - notice.sent_at), notice.time_to_acknowledge(thread)) {
            (_, Some(took)) => Self::good(format!("Acknowledged in {took}")),
            (Some(took), None) => Self::new(("partial", "clock"), format!("Late: {took}")),
            (None, None) if now <= chase.due_at => Self::warning("Waiting"),
            (None, None) => Self::bad("Not acknowledged"),
        }
    }

    pub fn of_answer(state: AnswerState) -> Self {
        match state {
            AnswerState::OnTime => Self::good(state.label()),
            AnswerState::Late => Self::new(("partial", "clock"), state.label()),
            AnswerState::Waiting => Self::warning(state.label()),
            AnswerState::Overdue => Self::bad(state.label()),
            AnswerState::Excused | AnswerState::NotAsked => Self::muted(state.label()),
        }
    }
}
