use crate::{
    policy::PatientError,
    rules::warning::Warning,
    store::StoreError,
    values::{Span, text},
};

#[derive(Debug, thiserror::Error)]
pub enum ActionError {
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    NotFound(String),
    /// By a limit or by the current state.
    #[error("{0}")]
    Refused(String),
    /// It is allowed, once the person has acknowledged all of these.
    #[error("{}", itertools::join(.0, " "))]
    Warnings(Vec<Warning>),
    /// Somebody else has changed what the person was looking at.
    #[error("{}", .0.why)]
    Changed(Box<Changed>),
    #[error("{}", itertools::join(.0, " "))]
    Invalid(Vec<FieldError>),
    #[error("Too many attempts to sign in. Try again in {}.", Span::seconds(.0.whole_seconds().max(1)))]
    Throttled(Span),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// What a person must see before their form is taken.
#[derive(Debug)]
pub struct Changed {
    pub why: String,
    /// The fields that both they and somebody else changed.
    pub clashes: Vec<String>,
    /// The form as it should now be shown: their own changes, over what is stored.
    pub fields: Vec<(String, String)>,
}

pub type ActionResult<T> = Result<T, ActionError>;

/// `problem` continues a sentence that starts with the field: a page gives its label, the API its name.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("`{field}` {}.", problem.trim_end_matches('.'))]
pub struct FieldError {
    pub field: String,
    pub problem: String,
}

impl FieldError {
    /// The whole sentence, about the field as a page labels it.
    pub fn about(&self, label: &str) -> String {
        let colon = if self.problem.starts_with('`') { ":" } else { "" };
        let end = if self.problem.ends_with('?') { "" } else { "." };
        format!("{label}{colon} {}{end}", self.problem.trim_end_matches('.'))
    }

    /// For a field that the page does not show.
    pub fn in_words(&self) -> String {
        self.about(&text::label_from_id(&self.field))
    }

    pub fn all_in_words(errors: &[Self]) -> String {
        itertools::join(errors.iter().map(Self::in_words), " ")
    }
}

impl ActionError {
    pub fn invalid(field: &str, problem: impl ToString) -> Self {
        Self::Invalid(vec![FieldError { field: field.to_owned(), problem: problem.to_string() }])
    }

    pub fn no_such(kind: &str, id: impl std::fmt::Display) -> Self {
        Self::NotFound(format!("There is no {kind} {id}."))
    }

    pub fn unknown<T: ToString>(
        field: &str,
        given: impl ToString,
        known: impl IntoIterator<Item = T>,
    ) -> Self {
        let given = given.to_string();
        Self::invalid(
            field,
            format!(
                "is `{given}`, which this region does not have. {}",
                text::suggest(&given, known)
            ),
        )
    }
}

/// Both values, or the errors of both, so that a person can fix them all at once.
pub fn both<A, B>(a: ActionResult<A>, b: ActionResult<B>) -> ActionResult<(A, B)> {
    match (a, b) {
        (Err(ActionError::Invalid(a)), Err(ActionError::Invalid(b))) => {
            Err(ActionError::Invalid([a, b].concat()))
        }
        (a, b) => Ok((a?, b?)),
    }
}

/// Pins an error to the field that caused it.
pub trait AtField<T> {
    fn at(self, field: &str) -> ActionResult<T>;
}

impl<T, E: ToString> AtField<T> for Result<T, E> {
    fn at(self, field: &str) -> ActionResult<T> {
        self.map_err(|problem| ActionError::invalid(field, problem))
    }
}

impl From<Warning> for ActionError {
    fn from(warning: Warning) -> Self {
        Self::Warnings(vec![warning])
    }
}

impl From<PatientError> for ActionError {
    fn from(error: PatientError) -> Self {
        Self::invalid(&format!("patient.{}", error.question), error.problem)
    }
}
