//! Surveys: building one, answering it, and its results.

mod answer;
mod build;
mod list;
mod results;

use actix_web::web;
pub use answer::{answer_form, save_answer};
pub use list::{chase_row, rows_owed};

use crate::web::paths;

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SURVEYS, web::get().to(list::show))
        .route(paths::SURVEYS, web::post().to(build::start))
        .route(paths::NEW_SURVEY, web::get().to(build::ask))
        .route(paths::SURVEY, web::get().to(results::show))
        .route(paths::SURVEY_CSV, web::get().to(results::download))
        .route(paths::CLOSE_SURVEY, web::post().to(results::close))
        .route(paths::SURVEY_ANSWERS, web::get().to(answer::ask))
        .route(paths::SURVEY_ANSWERS, web::post().to(answer::submit));
}
