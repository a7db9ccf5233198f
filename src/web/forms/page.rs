//! A small form has a page of its own. With the script, a link opens it in place instead.

use askama::Template;

use super::{Form, form_fields};
use crate::{
    urls::with_query,
    web::{paths, respond::Page, visit::Visit},
};

form_fields! {
    struct FormQuery { back }
}

#[derive(Template)]
#[template(path = "form.html")]
pub struct FormPage<'a> {
    pub v: &'a Visit,
    pub form: Form,
}

impl Visit {
    /// The address of a form that leads back to this page. `path` may have a query.
    pub fn url_of_form(&self, path: String) -> String {
        let back = with_query("", [(FormQuery::back, self.path_and_query())]);
        self.url(if path.contains('?') { path + &back.replacen('?', "&", 1) } else { path + &back })
    }

    pub fn form_page(&self, form: Form) -> Page {
        self.render(FormPage { v: self, form: self.on_its_own_page(form) })
    }

    pub fn on_its_own_page(&self, form: Form) -> Form {
        form.sent_in_place().signed_at_station(self).leading_back_to(self, &self.back())
    }

    /// For a button beside such a form.
    pub fn leading_back(&self, button: Form) -> Form {
        button.sent_in_place().hide("_back", self.back())
    }

    fn back(&self) -> String {
        FormQuery::of(&self.query()).back.local_path().unwrap_or(paths::HOME).to_owned()
    }
}
