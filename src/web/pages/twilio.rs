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
        .route("/twilio/reply", web::post().to(reply))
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
    let is_one = signed_form(&request, payload).await?.pressed_one();
    let call = Site::of(&request)
        .change(move |site| {
            site.app.write(&Actor::system(), |tx| links::key_pressed(tx, *id, is_one))
        })
        .await?;
    let words = match (is_one, call.subject.ask()) {
        (true, Some(_)) => {
            "Acknowledged. Now enter your bed counts on the hospital board, or phone them to dispatch."
        }
        (true, None) => "Acknowledged. The message is on the hospital board.",
        (false, _) => {
            "That was not 1, so nothing is acknowledged. Open the hospital board to answer."
        }
    };
    Ok(xml(twiml::say(words, call.drill)))
}

async fn reply(request: HttpRequest, payload: web::Payload) -> Result<HttpResponse, Problem> {
    let form = signed_form(&request, payload).await?;
    let take = move |site: &Site| {
        form.reply().map_or(Ok(None), |(id, from, body)| site.outbox.take_reply(id, &from, body))
    };
    Ok(xml(twiml::text_back(Site::of(&request).change(take).await?.as_deref())))
}

fn xml(twiml: String) -> HttpResponse {
    HttpResponse::Ok().content_type("text/xml; charset=utf-8").body(twiml)
}
