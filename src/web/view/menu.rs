//! A row's rarer actions, behind one button.

use askama::Template;

use crate::web::forms::Form;

#[derive(Template)]
#[template(path = "parts/menu.html")]
pub struct Menu {
    id: String,
    /// Tells screen readers whose menu this is.
    about: String,
    /// The button's words, in place of three dots.
    label: Option<&'static str>,
    items: Vec<MenuItem>,
}

impl askama::filters::HtmlSafe for Menu {}

/// Links have their words and their address.
#[derive(Template)]
#[template(path = "parts/menu_item.html")]
pub enum MenuItem {
    Button(Box<Form>),
    /// Leads to a small form, which the script opens in place.
    Opens(String, String),
    Link(String, String),
}

impl askama::filters::HtmlSafe for MenuItem {}

impl From<Form> for MenuItem {
    fn from(button: Form) -> Self {
        Self::Button(Box::new(button))
    }
}

impl Menu {
    /// With no items, it draws nothing.
    pub fn new(id: impl ToString, about: impl ToString) -> Self {
        Self { id: id.to_string(), about: about.to_string(), label: None, items: Vec::new() }
    }

    pub fn labeled(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    pub fn with(mut self, items: impl IntoIterator<Item = impl Into<MenuItem>>) -> Self {
        self.items.extend(items.into_iter().map(Into::into));
        self
    }
}
