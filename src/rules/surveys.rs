//! What a survey may ask, what counts as an answer, and the totals.

use itertools::Itertools;

use super::facts::{QuestionKind, SurveyQuestion, SurveyResults, SurveyValue};
use crate::values::text;

pub const MOST_QUESTIONS: usize = 20;
pub const MOST_CHOICES: usize = 12;
/// Higher than a bed count may be, because a survey can ask for masks.
pub const HIGHEST_COUNT: i64 = 9_999_999;

/// The question with its text tidied, or which of its fields is wrong and why.
pub fn checked(question: SurveyQuestion) -> Result<SurveyQuestion, (&'static str, String)> {
    let line = |field, typed: &str| match text::name(typed) {
        Ok(line) => line.ok_or((field, "must be filled in".to_owned())),
        Err(error) => Err((field, error.to_string())),
    };
    let label = line("label", &question.label)?;
    let choices: Vec<_> =
        question.choices().iter().map(|each| line("choices", each)).try_collect()?;
    let problem = match (question.kind, choices.len()) {
        (QuestionKind::Choice, 2..=MOST_CHOICES) => {
            let differ = choices.iter().map(|choice| choice.to_lowercase()).all_unique();
            (!differ).then(|| "must all differ".to_owned())
        }
        (QuestionKind::Choice, _) => Some(format!("must be 2 to {MOST_CHOICES} choices")),
        (_, 0) => None,
        (_, _) => Some("can be given only for a question with choices".to_owned()),
    };
    let choices = Some(choices).filter(|choices| !choices.is_empty());
    problem.map_or(Ok(SurveyQuestion { label, choices, ..question }), |why| Err(("choices", why)))
}

/// The answer as it is kept, which is `None` for a blank, or why it does not fit its question.
pub fn fitted(
    question: &SurveyQuestion,
    given: SurveyValue,
) -> Result<Option<SurveyValue>, String> {
    match (question.kind, &given) {
        (_, SurveyValue::Text(words)) if words.trim().is_empty() => Ok(None),
        (QuestionKind::Count, SurveyValue::Count(0..=HIGHEST_COUNT))
        | (QuestionKind::YesNo, SurveyValue::YesNo(_)) => Ok(Some(given)),
        (QuestionKind::Choice, SurveyValue::Text(words)) if question.choices().contains(words) => {
            Ok(Some(given))
        }
        (QuestionKind::Text, SurveyValue::Text(words)) => {
            Ok(text::note(words).map_err(|error| error.to_string())?.map(SurveyValue::Text))
        }
        (QuestionKind::Count, _) => {
            Err(format!("must be a whole number from 0 to {HIGHEST_COUNT}"))
        }
        (QuestionKind::YesNo, _) => Err("must be true or false".to_owned()),
        (QuestionKind::Choice, _) => {
            let choices = question.choices().iter().map(|choice| format!("`{choice}`"));
            Err(format!("must be {}", text::list(choices, "or")))
        }
        (QuestionKind::Text, _) => Err("must be text".to_owned()),
    }
}

/// What the answers to one question add up to.
#[derive(Debug, PartialEq)]
pub struct Summary {
    /// Like "41" or "3 Yes, 1 No". `None` for words, and if nobody answered: silence does not add up to 0.
    pub total: Option<String>,
    /// How many hospitals it covers.
    pub from: usize,
}

pub fn summary(results: &SurveyResults, question: &SurveyQuestion) -> Summary {
    let newest = results.answers.values().filter_map(|all| all.last());
    let values: Vec<_> = newest.filter_map(|answer| answer.answers.get(&question.id)).collect();
    let tally = |options: Vec<SurveyValue>| {
        let count = |option| values.iter().filter(|&&value| value == option).count();
        options.iter().map(|option| format!("{option}: {}", count(option))).join(", ")
    };
    let total = match question.kind {
        QuestionKind::Count => {
            let number =
                |value: &&SurveyValue| if let SurveyValue::Count(n) = value { *n } else { 0 };
            Some(values.iter().map(number).sum::<i64>().to_string())
        }
        QuestionKind::YesNo => Some(tally([true, false].map(SurveyValue::YesNo).into())),
        QuestionKind::Choice => {
            Some(tally(question.choices().iter().cloned().map(SurveyValue::Text).collect()))
        }
        QuestionKind::Text => None,
    };
    Summary { total: total.filter(|_| !values.is_empty()), from: values.len() }
}
