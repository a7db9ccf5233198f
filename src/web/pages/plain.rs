//! A narrow page of forms and lists, for what is done rarely.

use askama::Template;

use crate::web::{forms::Form, respond::Page, visit::Visit};

#[derive(Template)]
#[template(path = "plain.html")]
pub struct PlainPage<'a> {
    v: &'a Visit,
    title: String,
    lines: Vec<String>,
    cards: Vec<Card>,
}

enum Card {
    Form(Box<Form>),
    List(String, Vec<String>),
}

impl<'a> PlainPage<'a> {
    pub fn new(v: &'a Visit, title: impl ToString) -> Self {
        Self { v, title: title.to_string(), lines: Vec::new(), cards: Vec::new() }
    }

    pub fn saying(mut self, lines: impl IntoIterator<Item = impl ToString>) -> Self {
        self.lines.extend(lines.into_iter().map(|line| line.to_string()));
        self
    }

    pub fn form(mut self, form: Form) -> Self {
        self.cards.push(Card::Form(Box::new(form)));
        self
    }

    /// An empty one is left out.
    pub fn list(mut self, heading: impl ToString, lines: impl IntoIterator<Item = String>) -> Self {
        let lines: Vec<_> = lines.into_iter().collect();
        self.cards.extend((!lines.is_empty()).then(|| Card::List(heading.to_string(), lines)));
        self
    }

    pub fn show(self) -> Page {
        self.v.render(&self)
    }
}
