//! Rendering pages, and the pages that say why there is no page.

use actix_web::{
    HttpResponse, ResponseError,
    http::{
        StatusCode,
        header::{self, HeaderMap, HeaderName, HeaderValue},
    },
};
use askama::Template;
use flate2::Compression;

use super::{
    cache::{Content, Edition},
    cookies::CookieName,
    prepared::{accepts_gzip, for_a_handler, gzip},
    visit::Visit,
};
use crate::{
    actions::{ActionError, FieldError},
    live::Beat,
    values::text,
};

pub const HTML: &str = "text/html; charset=utf-8";
pub const NO_DATABASE: &str = "Bayboard cannot reach its database just now.";

/// Not a template, because a template is what has failed.
const UNDRAWN: &str = include_str!("../../templates/undrawn.html");

pub type Page = Result<HttpResponse, PageError>;

/// What is sent in place of the page that was asked for.
#[derive(Debug, thiserror::Error)]
pub enum PageError {
    #[error("see {0}")]
    To(String),
    #[error("{0}")]
    Explained(StatusCode, String),
}

impl ResponseError for PageError {
    fn error_response(&self) -> HttpResponse {
        match self {
            Self::To(url) => see_other(url),
            Self::Explained(status, html) => {
                HttpResponse::build(*status).content_type(HTML).body(html.clone())
            }
        }
    }
}

impl From<askama::Error> for PageError {
    fn from(error: askama::Error) -> Self {
        tracing::error!(%error, "a page could not be drawn");
        Self::Explained(StatusCode::INTERNAL_SERVER_ERROR, UNDRAWN.to_owned())
    }
}

pub fn see_other(url: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((header::LOCATION, url)).finish()
}

pub fn with_cookies(
    mut response: HttpResponse,
    cookies: impl IntoIterator<Item = String>,
) -> HttpResponse {
    for cookie in cookies.into_iter().filter_map(|cookie| HeaderValue::try_from(cookie).ok()) {
        response.headers_mut().append(header::SET_COOKIE, cookie);
    }
    response
}

/// Says when the snapshot behind an answer was last confirmed.
pub fn say_when_confirmed(headers: &mut HeaderMap, beat: Beat) {
    const CONFIRMED_AT: HeaderName = HeaderName::from_static("bayboard-confirmed-at");
    const NOW: HeaderName = HeaderName::from_static("bayboard-now");
    for (name, time) in [(CONFIRMED_AT, beat.confirmed_at), (NOW, beat.now)] {
        if let Ok(value) = HeaderValue::try_from(time.to_string()) {
            headers.insert(name, value);
        }
    }
}

pub fn status_of(error: &ActionError) -> StatusCode {
    match error {
        ActionError::Forbidden(_) => StatusCode::FORBIDDEN,
        ActionError::NotFound(_) => StatusCode::NOT_FOUND,
        ActionError::Refused(_) | ActionError::Warnings(_) | ActionError::Changed(_) => {
            StatusCode::CONFLICT
        }
        ActionError::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
        ActionError::Throttled(_) => StatusCode::TOO_MANY_REQUESTS,
        ActionError::Store(_) => StatusCode::SERVICE_UNAVAILABLE,
    }
}

/// What the database said goes to the log, and not to the reader.
pub fn explain(error: &ActionError) -> String {
    if let ActionError::Store(cause) = error {
        tracing::error!(error = %cause, "a request failed");
        return format!(
            "{NO_DATABASE} Nothing was saved. Try again, and use the phone or radio if it is urgent."
        );
    }
    error.to_string()
}

#[derive(Template)]
#[template(path = "notice.html")]
struct Notice<'a> {
    v: &'a Visit,
    title: &'a str,
    message: &'a str,
    /// The best thing to do next: its words, and its path.
    way_out: Option<(&'a str, String)>,
}

impl Visit {
    pub fn render(&self, page: impl Template) -> Page {
        self.render_as(StatusCode::OK, page)
    }

    /// For a page that is the same for everybody who is not signed in. Theirs is drawn once for each change.
    /// `address` has the path, and all of the query that the page depends on.
    pub fn render_public<T: Template>(&self, address: &str, page: impl FnOnce() -> T) -> Page {
        if self.actor.is_some() || self.unchecked || self.flash().is_some() {
            return self.render(page());
        }
        self.cached(address, || Ok(Content::Page(page().render()?)))
    }

    /// Anybody who may read the board can be given this answer, with no handler asked.
    pub fn cached<E>(
        &self,
        address: &str,
        make: impl FnOnce() -> Result<Content, E>,
    ) -> Result<HttpResponse, E> {
        let edition = Edition::of(&self.snapshot, self.beat());
        let entry = self.site.cache.get_or_make(address, edition, make)?;
        Ok(self.confirmed(for_a_handler(entry.respond(&self.request))))
    }

    pub fn render_as(&self, status: StatusCode, page: impl Template) -> Page {
        let html = page.render()?;
        let mut response = HttpResponse::build(status);
        response.content_type(HTML);
        let response = match accepts_gzip(&self.request)
            .then(|| gzip(html.as_bytes(), Compression::fast()))
            .flatten()
        {
            Some(gzipped) => {
                response.insert_header((header::CONTENT_ENCODING, "gzip")).body(gzipped)
            }
            None => response.body(html),
        };
        let shown = self.flash().map(|_| CookieName::Flash.set(&self.site.urls, ""));
        Ok(self.confirmed(with_cookies(response, shown)))
    }

    /// The confirmation that the last form left. A script's fetch leaves it for the page that a person sees.
    pub fn flash(&self) -> Option<String> {
        CookieName::Flash.read(&self.request).filter(|_| !self.is_from_script())
    }

    pub fn confirmed(&self, mut response: HttpResponse) -> HttpResponse {
        say_when_confirmed(response.headers_mut(), self.beat());
        response
    }

    pub fn error_page(&self, status: StatusCode, title: &str, message: &str) -> PageError {
        self.notice(status, title, message, None)
    }

    pub fn error_page_leading(
        &self,
        status: StatusCode,
        title: &str,
        message: &str,
        to: (&str, String),
    ) -> PageError {
        self.notice(status, title, message, Some(to))
    }

    fn notice(
        &self,
        status: StatusCode,
        title: &str,
        message: &str,
        way_out: Option<(&str, String)>,
    ) -> PageError {
        Notice { v: self, title, message: &text::with_quotation_marks(message), way_out }
            .render()
            .map_or_else(PageError::from, |html| PageError::Explained(status, html))
    }

    pub fn failure(&self, error: &ActionError) -> PageError {
        let title = match error {
            ActionError::NotFound(_) => "Not found",
            ActionError::Forbidden(_) => "Not for your role",
            _ => "There is a problem",
        };
        let message = match error {
            ActionError::Invalid(errors) => FieldError::all_in_words(errors),
            other => explain(other),
        };
        self.error_page(status_of(error), title, &message)
    }

    pub fn not_on_the_board(&self) -> PageError {
        let why = "It may have been retired. Do not transport a patient there without asking dispatch. An administrator can reinstate it under Settings.";
        self.error_page(StatusCode::NOT_FOUND, "This hospital is not on the board", why)
    }

    pub fn not_found(&self, what: &str) -> PageError {
        self.failure(&ActionError::NotFound(format!(
            "There is no such {what}. The address may be old or mistyped."
        )))
    }
}
