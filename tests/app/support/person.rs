use std::{cell::RefCell, collections::BTreeMap};

use ureq::{Body, http::Response};

use super::{Page, assert_has, http};

/// A browser with no JavaScript: it keeps cookies and follows redirects.
pub struct Person {
    pub site: String,
    pub cookies: RefCell<BTreeMap<String, String>>,
    /// Sent with every request.
    pub headers: Vec<(&'static str, String)>,
}

impl Person {
    pub fn at(site: &str) -> Self {
        Self { site: site.to_owned(), cookies: RefCell::default(), headers: Vec::new() }
    }

    pub fn cookie_header(&self) -> String {
        self.cookies
            .borrow()
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect::<Vec<_>>()
            .join("; ")
    }

    fn prepare<B>(&self, request: ureq::RequestBuilder<B>) -> ureq::RequestBuilder<B> {
        let cookies =
            Some(("cookie", self.cookie_header())).filter(|(_, cookies)| !cookies.is_empty());
        self.headers
            .iter()
            .chain(&cookies)
            .fold(request, |request, (name, value)| request.header(*name, value))
    }

    /// `path` can also be a whole address on this site.
    pub fn get(&self, path: &str) -> Page<'_> {
        let path = path.strip_prefix(&self.site).unwrap_or(path);
        self.receive(path, self.prepare(http().get(format!("{}{path}", self.site))).call().unwrap())
    }

    pub fn post(&self, path: &str, fields: &[(String, String)]) -> Page<'_> {
        let body =
            url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.send(path, "application/x-www-form-urlencoded", body.as_bytes())
    }

    pub fn send(&self, path: &str, content_type: &str, body: &[u8]) -> Page<'_> {
        let request =
            self.prepare(http().post(format!("{}{path}", self.site))).content_type(content_type);
        self.receive(path, request.send(body).unwrap())
    }

    pub fn sign_in(&self, username: &str, password: &str) -> Page<'_> {
        self.get("/sign-in")
            .form("sign-in")
            .set("username", username)
            .set("password", password)
            .submit()
    }

    /// Declares the incident "Ferry".
    pub fn declare(&self, level: &str) {
        let form = self.get("/overview").form("declare");
        assert_has(form.set("name", "Ferry").set("level", level).submit().flash(), "declared");
    }

    /// Answers the incident's poll: Immediate, Delayed and Minor.
    pub fn answer(&self, counts: [&str; 3]) -> Page<'_> {
        self.get("/my-hospital").form_with("Send bed counts").triage(counts).submit()
    }

    fn receive(&self, path: &str, mut response: Response<Body>) -> Page<'_> {
        for cookie in response.headers().get_all("set-cookie") {
            let (name, value) =
                cookie.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap();
            match value {
                "" => self.cookies.borrow_mut().remove(name),
                _ => self.cookies.borrow_mut().insert(name.to_owned(), value.to_owned()),
            };
        }
        match response.headers().get("location") {
            Some(location) => self.get(location.to_str().unwrap()),
            None => {
                let body = response.body_mut().read_to_string().unwrap();
                Page::new(self, path, response.status().as_u16(), response.headers().clone(), body)
            }
        }
    }
}
