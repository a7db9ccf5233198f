use std::io::{BufRead, BufReader};

use serde_json::Value;
use ureq::{Body, http::Response};

use super::http;

/// A dispatch system's client.
#[derive(Clone)]
pub struct Api {
    root: String,
    pub token: Option<String>,
    headers: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub json: Value,
    pub headers: ureq::http::HeaderMap,
}

/// An open event stream.
pub struct Events(Box<dyn Iterator<Item = String>>);

impl Api {
    pub fn at(site: &str, token: Option<&str>) -> Self {
        let headers =
            token.iter().map(|token| ("authorization", format!("Bearer {token}"))).collect();
        Self { root: format!("{site}/api/v1"), token: token.map(str::to_owned), headers }
    }

    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        Self { headers: [&self.headers[..], &[(name, value.to_owned())]].concat(), ..self.clone() }
    }

    fn prepare<B>(&self, request: ureq::RequestBuilder<B>) -> ureq::RequestBuilder<B> {
        self.headers.iter().fold(request, |request, (name, value)| request.header(*name, value))
    }

    fn call(&self, path: &str) -> Response<Body> {
        self.prepare(http().get(format!("{}{path}", self.root))).call().unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        Reply::of(self.call(path))
    }

    pub fn post(&self, path: &str, body: impl ToString) -> Reply {
        let request = self
            .prepare(http().post(format!("{}{path}", self.root)))
            .content_type("application/json");
        Reply::of(request.send(body.to_string()).unwrap())
    }

    /// A write that must succeed.
    #[track_caller]
    pub fn write(&self, path: &str, body: impl ToString) -> Value {
        let reply = self.post(path, body);
        assert!([200, 201].contains(&reply.status), "{path}: {}", reply.json);
        reply.json
    }

    /// One hospital's entry on the board.
    pub fn hospital(&self, id: &str) -> Value {
        self.get("/board").json["hospitals"]
            .as_array()
            .unwrap()
            .iter()
            .find(|hospital| hospital["id"] == id)
            .unwrap()
            .clone()
    }

    /// The stream, or the status that refused it.
    pub fn events(&self, query: &str) -> Result<Events, u16> {
        let response = self.call(&format!("/events{query}"));
        match response.status().as_u16() {
            200 => Ok(Events(Box::new(
                BufReader::new(response.into_body().into_reader()).lines().map_while(Result::ok),
            ))),
            refused => Err(refused),
        }
    }
}

impl Reply {
    fn of(mut response: Response<Body>) -> Self {
        let json = serde_json::from_str(&response.body_mut().read_to_string().unwrap())
            .unwrap_or_default();
        Self { status: response.status().as_u16(), json, headers: response.headers().clone() }
    }

    /// The detail of an error, which must have this status.
    #[track_caller]
    pub fn problem(&self, status: u16) -> String {
        assert_eq!(self.status, status, "{}", self.json);
        assert_eq!(self.headers["content-type"], "application/problem+json");
        self.json["detail"].as_str().unwrap().to_owned()
    }
}

/// Each event's name and data, until the server ends the stream.
impl Iterator for Events {
    type Item = (String, Value);

    fn next(&mut self) -> Option<Self::Item> {
        let name = self.0.find_map(|line| line.strip_prefix("event: ").map(str::to_owned))?;
        Some((
            name,
            self.0.find_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok())?,
        ))
    }
}
