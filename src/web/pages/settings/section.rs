//! A page of Settings as data: lists and forms in cards, under the tabs.

use askama::Template;

use crate::{
    values::{Role, text},
    web::{forms::Form, paths, respond::Page, view::Badge, visit::Visit},
};

/// The label and the path.
const TABS: [(&str, &str); 12] = [
    ("Readiness", paths::SETTINGS),
    ("Hospitals", paths::HOSPITALS),
    ("Hospital list", paths::HOSPITAL_LIST),
    ("People", paths::PEOPLE),
    ("Shared computers", paths::COMPUTERS),
    ("Contacts", paths::CONTACTS),
    ("Tokens", paths::TOKENS),
    ("Feeds", paths::FEEDS),
    ("Neighbors", paths::NEIGHBORS),
    ("Access", paths::ACCESS),
    ("Policy", paths::POLICY),
    ("Audit log", paths::AUDIT_LOG),
];

/// For lines about a file's rows, of which there can be more than a page should hold.
pub fn shortened(lines: impl IntoIterator<Item = String>) -> Vec<String> {
    const LISTED: usize = 200;
    text::first_lines(lines, LISTED, "And")
}

impl Visit {
    /// The label, the path, and whether it is the one shown. There are none before there is a region.
    pub(super) fn settings_tabs(&self) -> Vec<(&'static str, &'static str, bool)> {
        let here = TABS.iter().rfind(|(_, path)| self.path().starts_with(path));
        let is_theirs =
            |path| self.is(Role::Admin) || [paths::PEOPLE, paths::COMPUTERS].contains(path);
        let tabs = TABS
            .iter()
            .filter(|(_, path)| self.snapshot.region.policy.is_some() && is_theirs(path));
        tabs.map(|tab| (tab.0, tab.1, Some(tab) == here)).collect()
    }
}

#[derive(Template)]
#[template(path = "settings/section.html")]
pub struct Section<'a> {
    v: &'a Visit,
    title: String,
    intro: Option<String>,
    /// Words and a path. The first is the thing to do next.
    links: Vec<(String, String)>,
    columns: [Vec<Card>; 2],
}

pub enum Card {
    Form(Box<Form>),
    /// With its heading.
    Rows(String, Vec<Row>),
    /// Plain lines, folded away under a heading.
    Folded(String, Vec<String>),
    Warnings(String, Vec<String>),
    /// Words and paths, for when what is above has been read.
    Exits(Vec<(&'static str, &'static str)>),
}

#[derive(Default)]
pub struct Row {
    title: String,
    badge: Option<Badge>,
    details: String,
    secret: Option<String>,
    /// Words and a path.
    links: Vec<(String, String)>,
    /// The row's own page.
    path: Option<String>,
    forms: Vec<Form>,
    /// Shown once its title has been pressed, because it cannot be undone.
    last_step: Option<Form>,
}

impl<'a> Section<'a> {
    pub fn new(visit: &'a Visit, title: impl ToString) -> Self {
        Self {
            v: visit,
            title: title.to_string(),
            intro: None,
            links: Vec::new(),
            columns: Default::default(),
        }
    }

    pub fn intro(self, intro: impl ToString) -> Self {
        Self { intro: Some(intro.to_string()), ..self }
    }

    pub fn link(mut self, words: impl ToString, path: impl ToString) -> Self {
        self.links.push((words.to_string(), path.to_string()));
        self
    }

    /// An empty list is left out.
    pub fn rows(mut self, heading: impl ToString, rows: impl IntoIterator<Item = Row>) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        self.columns[0].extend((!rows.is_empty()).then(|| Card::Rows(heading.to_string(), rows)));
        self
    }

    pub fn folded(mut self, heading: impl ToString, lines: Vec<String>) -> Self {
        self.columns[0]
            .extend((!lines.is_empty()).then(|| Card::Folded(heading.to_string(), lines)));
        self
    }

    /// A short list is shown unfolded, so that it is read.
    pub fn warnings(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        let lines: Vec<_> =
            lines.into_iter().map(|line| text::with_quotation_marks(&line)).collect();
        if !lines.is_empty() {
            let heading = text::plural(lines.len(), "warning");
            self.columns[0].push(Card::Warnings(heading, shortened(lines)));
        }
        self
    }

    pub fn form(mut self, form: Form) -> Self {
        self.columns[0].push(Card::Form(Box::new(form)));
        self
    }

    pub fn exits(mut self, links: Vec<(&'static str, &'static str)>) -> Self {
        self.columns[0].push(Card::Exits(links));
        self
    }

    /// In a second column, where there is room for one.
    pub fn beside(mut self, forms: impl IntoIterator<Item = Form>) -> Self {
        self.columns[1].extend(forms.into_iter().map(|form| Card::Form(Box::new(form))));
        self
    }

    pub fn show(self) -> Page {
        self.v.render(self)
    }

    fn filled_columns(&self) -> Vec<&Vec<Card>> {
        self.columns.iter().filter(|cards| !cards.is_empty()).collect()
    }
}

impl Row {
    pub fn new(title: impl ToString) -> Self {
        Self { title: title.to_string(), ..Self::default() }
    }

    pub fn badge(self, badge: impl Into<Option<Badge>>) -> Self {
        Self { badge: badge.into(), ..self }
    }

    /// Takes an `Option` or a list, and adds it to the row's small print.
    pub fn detail<T: std::fmt::Display>(self, items: impl IntoIterator<Item = T>) -> Self {
        let parts = [self.details, itertools::join(items, ", ")];
        Self {
            details: itertools::join(parts.iter().filter(|part| !part.is_empty()), " · "),
            ..self
        }
    }

    pub fn secret(self, secret: impl ToString) -> Self {
        Self { secret: Some(secret.to_string()), ..self }
    }

    pub fn link(mut self, words: impl ToString, path: impl ToString) -> Self {
        self.links.push((words.to_string(), path.to_string()));
        self
    }

    pub fn leading_to(self, path: impl ToString) -> Self {
        Self { path: Some(path.to_string()), ..self }
    }

    pub fn forms(self, forms: impl IntoIterator<Item = Form>) -> Self {
        Self { forms: forms.into_iter().collect(), ..self }
    }

    pub fn last_step(self, form: Option<Form>) -> Self {
        Self { last_step: form, ..self }
    }
}
