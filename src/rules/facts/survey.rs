use std::{collections::BTreeMap, collections::BTreeSet, fmt};

use serde::{Deserialize, Serialize};

use super::{AnswerState, Chase};
use crate::values::{
    FieldId, HospitalId, ScheduleId, Span, SurveyAnswerId, SurveyId, Timestamp, words,
};

words! {
    QuestionKind { Count = "count", YesNo = "yes-no", Choice = "choice", Text = "text" }
}

impl QuestionKind {
    pub fn label(self) -> &'static str {
        match self {
            Self::Count => "A number",
            Self::YesNo => "Yes or no",
            Self::Choice => "One of some choices",
            Self::Text => "A few words",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SurveyQuestion {
    pub id: FieldId,
    pub label: String,
    pub kind: QuestionKind,
    /// Only for a `choice`, which needs at least two.
    pub choices: Option<Vec<String>>,
}

impl SurveyQuestion {
    pub fn choices(&self) -> &[String] {
        self.choices.as_deref().unwrap_or_default()
    }
}

/// One answer to one question.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(untagged, expecting = "must be a whole number, true, false or text")]
pub enum SurveyValue {
    YesNo(bool),
    Count(i64),
    Text(String),
}

impl fmt::Display for SurveyValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::YesNo(yes) => f.write_str(if *yes { "Yes" } else { "No" }),
            Self::Count(number) => number.fmt(f),
            Self::Text(words) => f.write_str(words),
        }
    }
}

/// A question that was left blank is absent.
pub type Answers = BTreeMap<FieldId, SurveyValue>;

#[derive(Debug, Clone, PartialEq)]
pub struct Survey {
    pub id: SurveyId,
    pub title: String,
    pub questions: Vec<SurveyQuestion>,
    pub hospitals: BTreeSet<HospitalId>,
    /// The schedule that started it.
    pub schedule: Option<ScheduleId>,
    pub started_at: Timestamp,
    pub started_by: String,
    pub due_at: Timestamp,
    /// The next step of its chase. `None` once it has closed.
    pub chase_at: Option<Timestamp>,
    pub closed_at: Option<Timestamp>,
}

impl Survey {
    /// No policy knows of a survey, so its reminders go by its own window: at half, and at seven eighths.
    pub fn chase(&self) -> Chase {
        let window = self.due_at - self.started_at;
        let eighths = |eighths| Span::seconds(window.whole_seconds() * eighths / 8);
        Chase::new(self.started_at, window, &[eighths(4), eighths(7)])
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct SurveyAnswer {
    pub id: SurveyAnswerId,
    pub survey: SurveyId,
    pub hospital: HospitalId,
    pub answers: Answers,
    pub submitted_at: Timestamp,
    pub submitted_by: String,
    pub reported_by: Option<String>,
}

/// A survey, with the answers that its reader may see.
#[derive(Debug, Clone)]
pub struct SurveyResults {
    pub survey: Survey,
    /// Each hospital's, oldest first.
    pub answers: BTreeMap<HospitalId, Vec<SurveyAnswer>>,
}

impl SurveyResults {
    /// The one that counts.
    pub fn newest(&self, hospital: &HospitalId) -> Option<&SurveyAnswer> {
        self.answers.get(hospital)?.last()
    }

    pub fn first_answered_at(&self, hospital: &HospitalId) -> Option<Timestamp> {
        Some(self.answers.get(hospital)?.first()?.submitted_at)
    }

    pub fn silent(&self) -> impl Iterator<Item = &HospitalId> {
        self.survey.hospitals.iter().filter(|id| !self.answers.contains_key(*id))
    }

    /// The first answer decides.
    pub fn state(&self, hospital: &HospitalId, now: Timestamp) -> AnswerState {
        let Survey { due_at, closed_at, .. } = self.survey;
        match self.first_answered_at(hospital) {
            Some(at) if at <= due_at => AnswerState::OnTime,
            Some(_) => AnswerState::Late,
            None if closed_at.is_some_and(|closed| closed < due_at) => AnswerState::Excused,
            None if now <= due_at => AnswerState::Waiting,
            None => AnswerState::Overdue,
        }
    }
}
