//! The JSON API. Its routes are registered from its OpenAPI description, so neither can have one that the other lacks.

mod ambulances;
mod beds;
mod board;
mod description;
mod desk;
mod destinations;
mod events;
mod have;
mod incidents;
mod notices;
mod polls;
mod postings;
mod problem;
mod request;
mod scene;
mod shifts;
mod surveys;

use actix_web::{
    HttpResponse, ResponseError, Route,
    http::{Method, StatusCode, header},
    web,
};
pub use problem::Problem;
pub use request::is_in_scope;
use utoipa::OpenApi;

const PREFIX: &str = "/api/v1";

type Answer = Result<HttpResponse, Problem>;

macro_rules! operations {
    ($($module:ident::$handler:ident),+ $(,)?) => {
        #[derive(OpenApi)]
        #[openapi(paths($($module::$handler),+), components(schemas(Problem, crate::live::Beat, crate::values::Category, crate::values::Count, crate::values::TriageTag)))]
        struct Operations;

        fn handled(operation: &str, route: Route) -> Route {
            match operation {
                $(stringify!($handler) => route.to($module::$handler),)+
                _ => route,
            }
        }
    };
}

operations!(
    board::get_board,
    destinations::get_destinations,
    events::get_events,
    have::get_have,
    postings::post_status,
    postings::renew_posting,
    postings::clear_posting,
    postings::withdraw_posting,
    incidents::declare_incident,
    incidents::change_level,
    incidents::alert_hospitals,
    incidents::close_incident,
    scene::get_proposal,
    scene::find_patients,
    incidents::tag_patients,
    incidents::place_patients,
    incidents::patients_arrive,
    incidents::redirect_patients,
    incidents::withdraw_patients,
    polls::start_round,
    polls::get_round,
    polls::close_round,
    polls::report_counts,
    polls::get_reports,
    beds::report_file,
    beds::get_beds,
    shifts::start_shift,
    shifts::end_shift,
    notices::send_notice,
    notices::get_notice,
    notices::reply_to_notice,
    notices::notice_seen,
    surveys::start_survey,
    surveys::get_survey,
    surveys::answer_survey,
    surveys::close_survey,
    desk::start_transport,
    desk::transport_arrives,
    desk::transport_held,
    desk::transport_transferred,
    desk::transport_clear,
    ambulances::feed_ambulances,
    ambulances::get_offload,
    desk::get_duties,
    desk::duty_done,
    description::get_description,
);

pub fn routes(config: &mut web::ServiceConfig) {
    let no_such = || {
        Problem::new(
            StatusCode::NOT_FOUND,
            "There is nothing at this address. See /api/v1/openapi.json.",
        )
    };
    let mut scope = web::scope(PREFIX)
        .app_data(web::PathConfig::default().error_handler(move |_, _| no_such().into()));
    for (path, item) in &description::DESCRIPTION.paths.paths {
        let (mut resource, mut allowed) = (web::resource(path), Vec::new());
        for (method, operation) in [(Method::GET, &item.get), (Method::POST, &item.post)] {
            if let Some(id) =
                operation.as_ref().and_then(|operation| operation.operation_id.as_deref())
            {
                allowed.push(method.to_string());
                resource = resource.route(handled(id, web::method(method)));
            }
        }
        scope = scope.service(resource.default_service(web::to(move || {
            std::future::ready(wrong_method(&allowed.join(", ")))
        })));
    }
    config.service(
        scope.default_service(web::to(move || std::future::ready(no_such().error_response()))),
    );
}

fn wrong_method(allowed: &str) -> HttpResponse {
    let mut response =
        Problem::new(StatusCode::METHOD_NOT_ALLOWED, format!("This address takes {allowed}."))
            .error_response();
    if let Ok(allowed) = allowed.parse() {
        response.headers_mut().insert(header::ALLOW, allowed);
    }
    response
}
