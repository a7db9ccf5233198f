//! What a crew says about the patient, and the conditions that rules put on it.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Policy, Verdict};
use crate::values::{Category, QuestionId, StatusId, Tag, text};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub id: QuestionId,
    pub label: String,
    /// Without choices, it is a checkbox.
    pub choices: Option<Vec<String>>,
}

impl Question {
    pub const MCI: &str = "mci";
    pub const CATEGORY: &str = "category";

    /// The built-in questions are optional, and are asked only during an incident.
    pub fn is_built_in(&self) -> bool {
        [Self::MCI, Self::CATEGORY].contains(&self.id.as_str())
    }

    /// Reads an answer from a form or a query string.
    pub fn read(&self, typed: &str) -> Answer {
        match (&self.choices, typed) {
            (None, "true") => Answer::Checkbox(true),
            (None, "false") => Answer::Checkbox(false),
            _ => Answer::Choice(typed.to_owned()),
        }
    }

    fn check(&self, answer: &Answer) -> Result<(), String> {
        match (&self.choices, answer) {
            (None, Answer::Checkbox(_)) => Ok(()),
            (Some(choices), Answer::Choice(choice)) if choices.contains(choice) => Ok(()),
            _ => Err(self.wanted()),
        }
    }

    /// What to say after the question's id about an answer that does not fit.
    pub(super) fn wanted(&self) -> String {
        match &self.choices {
            None => "is a checkbox, so must be true or false".to_owned(),
            Some(choices) => format!("must be {}", quoted(choices)),
        }
    }
}

fn quoted(choices: &[String]) -> String {
    const MOST_LISTED: usize = 30;
    let listed =
        choices.iter().take(MOST_LISTED).map(|each| format!("\"{}\"", text::excerpt(each)));
    let rest = (choices.len() > MOST_LISTED).then(|| "another of its choices".to_owned());
    text::list(listed.chain(rest), "or")
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(untagged, expecting = "an answer is true, false, or a choice in quotes, like \"2\"")]
pub enum Answer {
    Checkbox(bool),
    Choice(String),
}

pub type Answers = BTreeMap<QuestionId, Answer>;

/// Answers that have been checked against the policy's questions.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Patient(Answers);

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("`{question}` {problem}")]
pub struct PatientError {
    pub question: String,
    pub problem: String,
}

impl Patient {
    /// Every question with choices must be answered.
    pub fn described(policy: &Policy, answers: Answers) -> Result<Self, PatientError> {
        let patient = Self::partly_described(policy, answers)?;
        let unanswered = patient.unanswered(policy).next();
        match unanswered {
            Some(question) => Err(PatientError {
                question: question.id.to_string(),
                problem: format!(
                    "must be answered: {}",
                    quoted(question.choices.as_deref().unwrap_or_default())
                ),
            }),
            None => Ok(patient),
        }
    }

    /// For an ambulance load, whose questions are optional. No rule matches on a choice left open.
    pub fn partly_described(policy: &Policy, answers: Answers) -> Result<Self, PatientError> {
        for (id, answer) in &answers {
            let checked = match policy.questions.iter().find(|question| question.id == *id) {
                Some(question) => question.check(answer),
                None => Err(unknown_question(policy, id.as_str())),
            };
            checked.map_err(|problem| PatientError { question: id.to_string(), problem })?;
        }
        let patient = Self(answers);
        Ok(match patient.category() {
            Some(category) => patient.in_category(category),
            None => patient,
        })
    }

    /// Reads the pairs of a query string or form, leaving out blank ones.
    pub fn read_answers<'a>(
        policy: &Policy,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Answers, PatientError> {
        let mut answers = Answers::new();
        for (id, typed) in pairs {
            let error = |problem| PatientError { question: id.to_owned(), problem };
            let question = policy.questions.iter().find(|question| question.id.as_str() == id);
            let question = question.ok_or_else(|| error(unknown_question(policy, id)))?;
            let answer = question.read(typed);
            if !typed.is_empty()
                && answers.insert(question.id.clone(), answer.clone()).is_some_and(|a| a != answer)
            {
                return Err(error("has two different answers".to_owned()));
            }
        }
        Ok(answers)
    }

    pub fn unanswered<'a>(&self, policy: &'a Policy) -> impl Iterator<Item = &'a Question> {
        let required = policy
            .questions
            .iter()
            .filter(|question| question.choices.is_some() && !question.is_built_in());
        required.filter(|question| !self.0.contains_key(&question.id))
    }

    /// The same patient, as a casualty of an incident.
    pub fn in_category(&self, category: Category) -> Self {
        let mut answers = self.0.clone();
        answers.insert(QuestionId::built_in(Question::MCI), Answer::Checkbox(true));
        answers
            .insert(QuestionId::built_in(Question::CATEGORY), Answer::Choice(category.to_string()));
        Self(answers)
    }

    pub fn is_mci(&self) -> bool {
        self.0.get(Question::MCI) == Some(&Answer::Checkbox(true))
    }

    pub fn category(&self) -> Option<Category> {
        match self.0.get(Question::CATEGORY) {
            Some(Answer::Choice(choice)) => choice.parse().ok(),
            _ => None,
        }
    }

    pub fn answers(&self) -> &Answers {
        &self.0
    }

    /// A patient for each way to fit the pattern, up to a number that a sentence can hold.
    pub fn examples(pattern: &PatientPattern) -> impl Iterator<Item = Self> {
        let answers = pattern
            .iter()
            .map(|(id, accepted)| accepted.answers().iter().map(|each| (id.clone(), each.clone())));
        answers.multi_cartesian_product().take(12).map(|answers| {
            let patient = Self(answers.into_iter().collect());
            patient.category().map_or(patient.clone(), |category| patient.in_category(category))
        })
    }

    /// Each answer to the region's own questions in their words, like "Priority 2".
    pub fn describe(&self, policy: &Policy) -> Vec<String> {
        self.words(policy.questions.iter().filter(|question| !question.is_built_in()))
    }

    /// With the answers about an incident too.
    pub fn describe_fully(&self, policy: &Policy) -> Vec<String> {
        self.words(policy.questions.iter())
    }

    fn words<'a>(&self, questions: impl Iterator<Item = &'a Question>) -> Vec<String> {
        let words = |question: &Question| match self.0.get(&question.id)? {
            Answer::Checkbox(ticked) => ticked.then(|| question.label.clone()),
            Answer::Choice(choice) => Some(format!("{} {choice}", question.label)),
        };
        questions.filter_map(words).collect()
    }

    pub fn fits(&self, pattern: &PatientPattern) -> bool {
        pattern.iter().all(|(question, accepted)| {
            accepted.answers().contains(self.0.get(question).unwrap_or(&Answer::Checkbox(false)))
        })
    }
}

fn unknown_question(policy: &Policy, id: &str) -> String {
    format!(
        "is not a question of this policy. {}",
        text::suggest(&text::excerpt(id), policy.questions.iter().map(|q| &q.id))
    )
}

pub type PatientPattern = BTreeMap<QuestionId, Accepted>;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(
    untagged,
    expecting = "write true, false, a choice in quotes like \"2\", or a list of choices"
)]
pub enum Accepted {
    One(Answer),
    AnyOf(Vec<Answer>),
}

impl Accepted {
    pub fn answers(&self) -> &[Answer] {
        match self {
            Self::One(answer) => std::slice::from_ref(answer),
            Self::AnyOf(answers) => answers,
        }
    }
}

/// The three keys that rules, suspensions and needs share. All that are given must hold.
#[derive(Clone, Copy)]
pub struct Condition<'a> {
    pub patient: &'a PatientPattern,
    /// Ids of levels and of region or zone statuses.
    pub during: Option<&'a [String]>,
    pub tag: Option<&'a Tag>,
}

// Serde cannot both flatten a struct and refuse unknown keys, so each table repeats the three.
macro_rules! has_condition {
    ($($table:ty),+) => {$(
        impl $table {
            pub fn condition(&self) -> Condition<'_> {
                Condition { patient: &self.patient, during: self.during.as_deref(), tag: self.tag.as_ref() }
            }
        }
    )+};
}
has_condition!(super::Rule, Suspension, Need);

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suspension {
    #[serde(default)]
    pub patient: PatientPattern,
    pub during: Option<Vec<String>>,
    pub tag: Option<Tag>,
    pub lifts: Vec<StatusId>,
    pub because: String,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Need {
    pub patient: PatientPattern,
    pub during: Option<Vec<String>>,
    pub tag: Option<Tag>,
    pub needs: Tag,
    /// What a hospital without the tag gets. Anything milder than the default makes it a preference.
    #[serde(default = "unsuitable")]
    pub verdict: Verdict,
    pub because: String,
}

fn unsuitable() -> Verdict {
    Verdict::Unsuitable
}
