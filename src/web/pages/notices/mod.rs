//! Messages between the region and its hospitals.

mod forms;
mod list;
mod panels;
mod threads;

use actix_web::web;
pub use forms::{NoticeForm, SeenForm, acknowledge_button, acknowledged};
pub use panels::{HospitalMessages, IncidentMessages, unacknowledged_rows, unread_rows};

use crate::{
    rules::facts::{Conversation, Facts},
    values::text,
    web::paths,
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::NOTICES, web::get().to(list::show))
        .route(paths::NOTICES, web::post().to(forms::send))
        .route(paths::NEW_NOTICE, web::get().to(forms::ask_to_send))
        .route(paths::WRITE_TO_THE_REGION, web::get().to(forms::ask_to_write))
        .route(paths::WRITE_TO_THE_REGION, web::post().to(forms::write))
        .route(paths::NOTICE, web::get().to(threads::show))
        .route(paths::NOTICE_READ, web::post().to(forms::mark_read))
        .route(paths::NOTICE_SEEN, web::post().to(forms::mark_seen))
        .route(paths::REPLIES, web::get().to(forms::ask_to_reply))
        .route(paths::REPLIES, web::post().to(forms::reply));
}

/// "Cora Lind to all hospitals". A hospital is not told who else was written to.
fn from_and_to(facts: &Facts, conversation: &Conversation) -> String {
    let Conversation { notice, threads, .. } = conversation;
    let whom = match (&notice.from_hospital, &threads[..]) {
        (Some(id), _) => format!(", {}", facts.hospital_label(id)),
        _ if let Some(all) = notice.everybody() => format!(" to {all}"),
        (None, [only]) => format!(" to {}", facts.hospital_label(&only.hospital)),
        (None, some) => format!(" to {}", text::plural(some.len(), "hospital")),
    };
    format!("{}{whom}", notice.sent_by)
}
