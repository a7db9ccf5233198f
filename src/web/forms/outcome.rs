//! How a form is answered: with a confirmation, or drawn again with what was typed.

use actix_web::{HttpResponse, http::header};
use serde::{Deserialize, Serialize};

use super::{Form, FormData, FormPage, Submission};
use crate::{
    actions::{ActionError, ActionResult},
    values::text,
    web::{
        cookies::CookieName,
        paths,
        respond::{Page, explain, see_other, status_of, with_cookies},
        visit::Visit,
    },
};

/// What to say once a form has been committed, and where to go if not back.
#[derive(Serialize, Deserialize)]
pub struct Done {
    message: String,
    to: Option<String>,
    /// The path of a form that takes the act back.
    undo: Option<String>,
}

impl Done {
    pub fn saying(message: impl ToString) -> Self {
        Self { message: message.to_string(), to: None, undo: None }
    }

    /// What was done in a drill says so.
    pub fn marked(self, drill: bool) -> Self {
        Self { message: text::marked(drill, &self.message), ..self }
    }

    pub fn nothing_changed() -> Self {
        Self::saying("Nothing changed: it was already that way.")
    }

    pub fn undone_by(self, path: impl ToString) -> Self {
        Self { undo: Some(path.to_string()), ..self }
    }

    /// For an act that turned out to change nothing. There is then nothing of theirs to take back.
    pub(super) fn in_vain(self) -> Self {
        Self { to: self.to, ..Self::nothing_changed() }
    }

    pub fn then(self, path: impl ToString) -> Self {
        Self { to: Some(path.to_string()), ..self }
    }
}

/// A path on this site, so that no link can send somebody elsewhere after they sign in.
pub fn local_path(typed: &str) -> Option<&str> {
    let is_plain = typed.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    Some(typed).filter(|path| path.starts_with('/') && !path.starts_with("//") && is_plain)
}

impl Submission {
    fn back(&self) -> &str {
        local_path(self.typed.text("_back")).unwrap_or(paths::HOME)
    }

    pub fn finish(self, done: Done) -> HttpResponse {
        let path = done.to.as_deref().unwrap_or(self.back());
        let stays =
            self.visit.is_from_script() && path == self.back() && !self.typed.is_checked("_leave");
        let url = self.visit.url(path);
        let response = match self.visit.is_from_script() {
            true if stays => HttpResponse::Ok()
                .content_type("text/plain; charset=utf-8")
                .insert_header((
                    "bayboard-undo",
                    done.undo.iter().map(|path| self.visit.url(path)).collect::<String>(),
                ))
                .body(done.message.clone()),
            true => HttpResponse::Ok().insert_header((header::LOCATION, url)).finish(),
            false => see_other(&url),
        };
        let short: String = done.message.chars().take(300).collect();
        let flash = (!stays && !short.is_empty())
            .then(|| CookieName::Flash.set(&self.visit.site.urls, &short));
        with_cookies(response, self.cookies.into_iter().chain(flash))
    }

    /// Answers with a page and no redirect, for what must not be stored or put in a cookie.
    pub fn show(self, page: impl FnOnce(&Visit) -> Page) -> Page {
        Ok(with_cookies(page(&self.visit)?, self.cookies))
    }

    /// Ends a form that needs no sign-in.
    pub fn conclude(self, outcome: ActionResult<Done>, form: impl FnOnce(&Visit) -> Form) -> Page {
        match outcome {
            Ok(done) => Ok(self.finish(done)),
            Err(error) => {
                let form = form(&self.visit);
                self.redraw(form, &error)
            }
        }
    }

    /// Redraws a form that needs a sign-in, with that in place if it has run out.
    pub fn redraw_signing_in(
        self,
        form: impl FnOnce(&Visit, &FormData) -> Form,
        error: &ActionError,
    ) -> Page {
        let (visit, typed) = (&self.visit, &self.typed);
        let mut form =
            if visit.may_read_board() { form(visit, typed) } else { visit.form_as_sent(typed) };
        form = form.signed_at_station(visit).leading_back_to(visit, self.back());
        if visit.actor.is_some() || visit.unchecked {
            return self.redraw(form, error);
        }
        let form = self.with_sign_in(form);
        self.redraw(form, error)
    }

    pub fn redraw(self, form: Form, error: &ActionError) -> Page {
        let mut form = match error {
            ActionError::Changed(changed) => form.refilled(&FormData(changed.fields.clone())),
            _ => form.refilled(&self.typed),
        };
        // The first try may have been saved after all, so the second must be known as the same.
        if let (Some(token), Some(key)) = (self.visit.cookie_token(), self.typed.given("_key")) {
            form = form.hide("_csrf", token.sign(&key)).hide("_key", key);
        }
        let form = match error {
            ActionError::Invalid(errors) => form.with_errors(errors),
            ActionError::Warnings(warnings) => form.with_warnings(warnings),
            ActionError::Changed(changed) => form.with_changes(changed),
            ActionError::Refused(why) | ActionError::NotFound(why) => form.with_refusal(why),
            other => form.with_problem(explain(other)),
        };
        let page = self.visit.render_as(status_of(error), FormPage { v: &self.visit, form })?;
        Ok(with_cookies(page, self.cookies))
    }
}
