//! What Twilio reports back, believed only with its signature.

use actix_web::{HttpRequest, HttpResponse, http::StatusCode, web};

use crate::{
    actions::links,
    outbox::channels::twilio::{callback::Form, twiml},
    rules::access::Actor,
    values::MessageId,
    web::{
        Site,
        api::Problem,
        forms::{MAX_BODY, read_body},
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/twilio/{id}/status", web::post().to(status))
        .route("/twilio/{id}/keypress", web::post().to(keypress));
}

async fn signed_form(request: &HttpRequest, payload: web::Payload) -> Result<Form, Problem> {
    let body = read_body(request, payload.into_inner(), MAX_BODY)
        .await
        .map_err(|(status, why)| Problem::new(status, why))?;
    let (site, form) = (Site::of(request), Form::parse(&body));
    let url = site.urls.absolute(site.urls.within(request.path()));
    let signature = request
        .headers()
        .get("x-twilio-signature")
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    let is_signed = site
        .outbox
        .services
        .twilio
        .as_ref()
        .is_some_and(|twilio| twilio.signed(&url, &form, signature));
    if is_signed {
        Ok(form)
    } else {
        Err(Problem::new(StatusCode::FORBIDDEN, "The signature is missing or wrong."))
    }
}

async fn status(
    request: HttpRequest,
    id: web::Path<MessageId>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    if let Some(report) = signed_form(&request, payload).await?.report() {
        Site::of(&request)
            .change(move |site| site.outbox.note_progress(*id, &report.sid, report.progress))
            .await?;
    }
    Ok(HttpResponse::NoContent().finish())
}

async fn keypress(
    request: HttpRequest,
    id: web::Path<MessageId>,
    payload: web::Payload,
) -> Result<HttpResponse, Problem> {
    let words = if signed_form(&request, payload).await?.pressed_one() {
        Site::of(&request)
            .change(move |site| site.app.write(&Actor::system(), |tx| links::pressed_one(tx, *id)))
            .await?;
        "Acknowledged. Now enter your bed counts on the hospital board, or phone them to dispatch."
    } else {
        "That was not 1, so the poll is not acknowledged. Open the hospital board to answer it."
    };
    Ok(HttpResponse::Ok().content_type("text/xml; charset=utf-8").body(twiml::say(words)))
}
