use askama::Template;

use super::{CodeForm, Field, FormData, seen::SHOWN, warnings::ACCEPTED};
use crate::{
    actions::{Changed, FieldError},
    rules::warning::Warning,
    values::{text, words},
    web::visit::Visit,
};

words! {
    Look {
        /// Fields one under another, and one main button.
        Stack = "stack",
        /// A stack whose button does something grave.
        Grave = "grave",
        /// Fields and button on one line.
        Row = "row",
        /// Just a button.
        Quiet = "quiet",
        /// Just a button, and the one to press.
        Prompt = "prompt",
    }
}

#[derive(Template)]
#[template(path = "parts/form.html")]
pub struct Form {
    pub id: String,
    /// Heads the form when it stands alone.
    pub title: String,
    pub action: String,
    button: String,
    /// Tells screen readers which of several like buttons this is.
    about: Option<String>,
    look: Look,
    intro: Vec<String>,
    footnote: Option<String>,
    tucked_under: Option<&'static str>,
    pub fields: Vec<Field>,
    pub hidden: Vec<(String, String)>,
    /// Errors that belong to no field.
    problems: Vec<String>,
    warnings: Vec<String>,
    /// The button's words under a warning, if they are not its usual ones and "anyway".
    warned_button: Option<String>,
    /// Another thing to do about a warning: its words, and its address.
    instead: Option<(String, String)>,
    /// A second button: the field that it sets to `true`, and its words.
    second_button: Option<(&'static str, &'static str)>,
    /// A way out: its words, and its address.
    link: Option<(&'static str, String)>,
    /// A link that opens in a new tab, so that what was typed here stays.
    beside: Option<(&'static str, String)>,
    is_redrawn: bool,
    is_sent_in_place: bool,
    /// The browser sends it, even from a live page.
    navigates: bool,
    /// Under a warning, its fields are hidden.
    confirms_briefly: bool,
    /// Sending it again could not work, so it has no button.
    is_dead_end: bool,
    /// Its buttons are elsewhere on the page.
    has_no_button: bool,
}

impl askama::filters::HtmlSafe for Form {}

impl Visit {
    /// `id` is unique on its page, and stays the same from one live update to the next.
    pub fn form(&self, id: impl ToString, path: impl ToString, button: impl ToString) -> Form {
        let csrf = self.cookie_token().map(|token| token.sign(self.nonce())).unwrap_or_default();
        let form = Form {
            id: id.to_string(),
            title: button.to_string(),
            action: self.url(path.to_string()),
            button: button.to_string(),
            about: None,
            look: Look::Stack,
            intro: Vec::new(),
            footnote: None,
            tucked_under: None,
            fields: Vec::new(),
            hidden: Vec::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
            warned_button: None,
            instead: None,
            second_button: None,
            link: None,
            beside: None,
            is_redrawn: false,
            is_sent_in_place: false,
            navigates: false,
            confirms_briefly: false,
            is_dead_end: false,
            has_no_button: false,
        };
        form.hide("_key", self.nonce())
            .hide("_csrf", csrf)
            .hide("_form", id)
            .hide("_back", self.path_and_query())
    }

    /// A form built from nothing but what was sent, for when what it was about cannot be shown.
    pub fn form_as_sent(&self, typed: &FormData) -> Form {
        let counts = typed
            .under("counts.")
            .map(|(id, _)| Field::count(format!("counts.{id}"), text::label_from_id(id)));
        self.form("again", self.path(), "Send").titled("Send this again").fields(counts.take(100))
    }

    /// A form that is only a button.
    pub fn button(&self, path: impl ToString, button: impl ToString) -> Form {
        self.form(path.to_string().trim_start_matches('/').replace('/', "-"), path, button)
            .look(Look::Quiet)
    }
}

impl Form {
    pub fn titled(self, title: impl ToString) -> Self {
        Self { title: title.to_string(), ..self }
    }

    /// For a form that one page shows more than once.
    pub fn renamed(self, id: String) -> Self {
        Self { id: id.clone(), ..self }.hide("_form", id).name_fields()
    }

    pub fn sent_to(self, visit: &Visit, path: &str) -> Self {
        Self { action: visit.url(path), ..self }
    }

    pub fn about(self, about: impl ToString) -> Self {
        Self { about: Some(about.to_string()), ..self }
    }

    /// On a page of its own too, the script sends it, so that a lost signal does not lose what was typed.
    pub fn sent_in_place(self) -> Self {
        Self { is_sent_in_place: true, ..self }
    }

    /// Enter in one of its fields then sends nothing, since it could not say which button was meant.
    pub fn sent_by_other_buttons(self) -> Self {
        Self { has_no_button: true, ..self }
    }

    pub fn navigating(self) -> Self {
        Self { navigates: true, ..self }
    }

    /// For a form whose intro already says what it holds.
    pub fn confirming_briefly(self) -> Self {
        Self { confirms_briefly: true, ..self }
    }

    pub fn when_warned(self, button: impl ToString) -> Self {
        Self { warned_button: Some(button.to_string()), ..self }
    }

    pub fn offering_instead(self, instead: Option<(String, String)>) -> Self {
        Self { instead, ..self }
    }

    pub fn or_button(self, name: &'static str, words: &'static str) -> Self {
        Self { second_button: Some((name, words)), ..self }
    }

    pub fn look(self, look: Look) -> Self {
        Self { look, ..self }
    }

    pub fn intro<T: ToString>(mut self, paragraphs: impl IntoIterator<Item = T>) -> Self {
        self.intro.extend(paragraphs.into_iter().map(|paragraph| paragraph.to_string()));
        self
    }

    pub fn footnote(self, footnote: impl ToString) -> Self {
        Self { footnote: Some(footnote.to_string()), ..self }
    }

    /// Words for the fold that holds the seldom-needed fields, in place of their labels.
    pub fn tucked_under(self, summary: &'static str) -> Self {
        Self { tucked_under: Some(summary), ..self }
    }

    pub fn field(self, field: Field) -> Self {
        self.fields([field])
    }

    pub fn fields(mut self, fields: impl IntoIterator<Item = Field>) -> Self {
        self.fields.extend(fields);
        self.name_fields()
    }

    fn name_fields(mut self) -> Self {
        for field in &mut self.fields {
            field.id = format!("{}-{}", self.id, field.name.replace('.', "-"));
        }
        self
    }

    pub fn hide(mut self, name: &str, value: impl ToString) -> Self {
        self.hidden.retain(|(known, _)| known != name);
        self.hidden.push((name.to_owned(), value.to_string()));
        self
    }

    /// Where to go afterwards, for a form on a page of its own.
    pub fn leading_back_to(self, visit: &Visit, path: &str) -> Self {
        self.hide("_back", path).linking("Cancel", visit.url(path))
    }

    pub fn linking(self, words: &'static str, url: String) -> Self {
        Self { link: Some((words, url)), ..self }
    }

    pub(super) fn opening_beside(self, words: &'static str, url: String) -> Self {
        Self { beside: Some((words, url)), ..self }
    }

    /// A station's every act carries the name of the person at it.
    pub fn signed_at_station(self, visit: &Visit) -> Self {
        let asked = self.fields.iter().any(|field| field.name == "_as");
        self.fields((visit.is_station() && !asked).then(|| Field::text("_as", "Your name")))
    }

    pub fn prefilled(mut self, typed: &FormData) -> Self {
        for field in self.fields.iter_mut().filter(|field| !field.is_password()) {
            field.values = typed.all(&field.name).map(str::to_owned).collect();
        }
        self
    }

    /// Puts back all that was sent. What has no field any more is kept hidden, so that nothing is lost.
    pub fn refilled(mut self, typed: &FormData) -> Self {
        self = self.prefilled(typed);
        for field in &mut self.fields {
            field.shown = None;
            if let Some(shown) = typed.shown(&field.name) {
                field.remember(shown);
            }
            // A secret is never sent back. Left blank, an optional one would be lost without a word.
            if field.is_password() && field.optional && typed.given(&field.name).is_some() {
                field.error = Some(format!("{} must be entered again", field.label));
            }
        }
        let is_fresh = |name: &str| ["_key", "_csrf"].contains(&name);
        let kept = |name: &str| {
            !is_fresh(name)
                && !name.contains("password")
                && !name.contains("secret")
                && name != CodeForm::code
                && name != ACCEPTED
                && self.fields.iter().all(|field| field.name != name.trim_start_matches(SHOWN))
        };
        let sent: Vec<_> = typed.0.iter().filter(|(name, _)| kept(name)).cloned().collect();
        self.hidden.retain(|(name, _)| is_fresh(name));
        self.hidden.extend(sent);
        let id = typed
            .given("_form")
            .filter(|id| id.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-'));
        let look = if self.look == Look::Grave { Look::Grave } else { Look::Stack };
        Self { id: id.unwrap_or(self.id), look, is_redrawn: true, ..self }.name_fields()
    }

    pub fn with_problem(mut self, problem: impl ToString) -> Self {
        self.problems.push(text::with_quotation_marks(&problem.to_string()));
        self
    }

    /// A refusal stands unless the person can change something, and what they typed is still worth showing.
    pub fn with_refusal(self, why: &str) -> Self {
        let is_dead_end = self.fields.iter().all(|field| field.name == "_as");
        let mut form = Self { is_dead_end, ..self }.with_problem(why);
        if is_dead_end {
            form.fields.clear();
            form.link = form.link.map(|(_, url)| ("Go back", url));
        }
        form
    }

    /// Each error goes to its field, in the words of the field's label.
    pub fn with_errors(mut self, errors: &[FieldError]) -> Self {
        for error in errors {
            let is_its = |field: &&mut Field| field.name == error.field && !field.label.is_empty();
            match self.fields.iter_mut().find(is_its) {
                Some(field) => {
                    field.error = Some(text::with_quotation_marks(&error.about(&field.label)))
                }
                None if error.field == "counts" => {
                    self = self.with_problem(error.about("The form"))
                }
                None => self = self.with_problem(error.in_words()),
            }
        }
        self
    }

    pub fn with_changes(mut self, changed: &Changed) -> Self {
        let clashing = self.fields.iter_mut().filter(|field| changed.clashes.contains(&field.name));
        clashing.for_each(Field::mark_clash);
        self.with_problem(&changed.why)
    }

    /// Sending the form again accepts the warning, but only for what it was about.
    pub fn with_warnings(mut self, warnings: &[Warning]) -> Self {
        let is_settled = |field: &mut Field| self.confirms_briefly && !field.name.starts_with('_');
        for Field { name, values, .. } in self.fields.extract_if(.., is_settled) {
            self.hidden.extend(values.into_iter().map(|value| (name.clone(), value)));
        }
        let button = self.warned_button.clone().unwrap_or(format!("{} anyway", self.button));
        Self {
            warnings: warnings.iter().map(Warning::to_string).collect(),
            button,
            look: Look::Grave,
            ..self.hide(ACCEPTED, serde_json::json!(warnings))
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.problems.is_empty() || self.fields.iter().any(|field| field.error.is_some())
    }

    pub fn fields_that(&self, are_tucked: bool) -> Vec<&Field> {
        self.fields.iter().filter(|field| field.tucked == are_tucked).collect()
    }

    pub fn tucked_summary(&self) -> String {
        let labels = itertools::join(
            self.fields_that(true).iter().map(|field| field.label.to_lowercase()),
            ", ",
        );
        self.tucked_under.map_or_else(|| format!("Add {labels}"), str::to_owned)
    }

    pub fn shows_tucked(&self) -> bool {
        self.fields_that(true).iter().any(|field| {
            field.error.is_some() || field.values.iter().any(|value| !value.is_empty())
        })
    }

    fn uploads(&self) -> bool {
        self.fields.iter().any(|field| matches!(field.kind, super::field::Kind::Line("file", _)))
    }
}
