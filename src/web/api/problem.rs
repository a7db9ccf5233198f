use actix_web::{
    HttpResponse, ResponseError,
    http::{StatusCode, header},
};
use serde::Serialize;

use crate::{
    actions::ActionError,
    web::respond::{explain, status_of},
};

pub const PROBLEM_JSON: &str = "application/problem+json";

/// An error, as RFC 9457 lays it out.
#[derive(Debug, Serialize, thiserror::Error, utoipa::ToSchema)]
#[error("{detail}")]
pub struct Problem {
    status: u16,
    title: &'static str,
    detail: String,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl ToString) -> Self {
        Self {
            status: status.as_u16(),
            title: status.canonical_reason().unwrap_or_default(),
            detail: detail.to_string(),
        }
    }
}

impl From<ActionError> for Problem {
    fn from(error: ActionError) -> Self {
        let how = if matches!(error, ActionError::Warnings(_)) {
            " To go ahead, send `\"acknowledge\": true`."
        } else {
            ""
        };
        Self::new(status_of(&error), explain(&error) + how)
    }
}

impl ResponseError for Problem {
    fn status_code(&self) -> StatusCode {
        StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status_code());
        match self.status_code() {
            StatusCode::UNAUTHORIZED => {
                response.insert_header((header::WWW_AUTHENTICATE, "Bearer"))
            }
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                response.insert_header((header::RETRY_AFTER, "5"))
            }
            _ => &mut response,
        };
        response.content_type(PROBLEM_JSON).json(self)
    }
}
