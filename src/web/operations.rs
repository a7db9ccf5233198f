//! What an operator's monitoring asks for.

use actix_web::{HttpRequest, HttpResponse, web};

use super::{Site, api::Problem, visit::Visit};
use crate::{
    actions::chores,
    live::Trouble,
    rules::facts::{Chore, ChoreKind},
    upkeep::checks,
    values::Timestamp,
};

pub fn routes(config: &mut web::ServiceConfig) {
    // Load balancers often ask with HEAD.
    config.route("/healthz", web::head().to(health));
    config.route("/healthz", web::get().to(health)).route("/metrics", web::get().to(metrics));
}

async fn health(request: HttpRequest) -> HttpResponse {
    let why = match Site::of(&request).live.trouble() {
        None => return HttpResponse::Ok().content_type("text/plain").body("ok\n"),
        Some(Trouble::FileGone) => "the database file was deleted or replaced\n",
        Some(Trouble::Unconfirmed) => "the database cannot be confirmed\n",
        Some(Trouble::NotSaving) => "the database cannot be written to\n",
    };
    HttpResponse::ServiceUnavailable().content_type("text/plain").body(why)
}

async fn metrics(visit: Visit) -> Result<HttpResponse, Problem> {
    let sees_the_region = visit.token_holder()?.sees_the_region();
    let (facts, live) = (visit.facts(), &visit.site.live);
    let hospitals: Vec<_> = facts.hospitals.iter().map(|hospital| hospital.id.clone()).collect();
    let count = move |db: &mut crate::store::Db| {
        Ok((
            db.answers_owed(&hospitals)?,
            db.count_open_duties(None)?,
            db.messages_queued()?,
            chores::state(db, ChoreKind::Backup)?,
        ))
    };
    let (owed, duties, queued, backup) = visit.site.read(count).await?;
    let gauges = [
        ("version", "The board's version.", facts.version.to_string()),
        (
            "unconfirmed_seconds",
            "Time since the board was confirmed.",
            (visit.now - visit.confirmed_at).whole_seconds().to_string(),
        ),
        ("healthy", "1 while /healthz passes.", u8::from(live.trouble().is_none()).to_string()),
        ("event_streams", "Open event streams on this instance.", live.streams().to_string()),
        (
            "waiting_writes",
            "Writes waiting their turn on this instance.",
            live.app.store.writes_waiting().to_string(),
        ),
        ("hospitals", "Hospitals in service.", facts.hospitals.len().to_string()),
        (
            "open_incidents",
            "Open incidents, without drills.",
            facts.incidents.iter().filter(|i| !i.drill).count().to_string(),
        ),
    ];
    let workload = [
        ("unanswered_polls", "Answers still owed to open polls.", owed.to_string()),
        ("open_duties", "Duties not yet done.", duties.to_string()),
        ("queued_messages", "Messages waiting to be sent.", queued.to_string()),
    ];
    let of_the_region = workload.into_iter().chain(upkeep(&visit.site, &backup));
    let shown = gauges.into_iter().chain(of_the_region.filter(|_| sees_the_region));
    let lines = shown.map(|(name, help, value)| {
        format!(
            "# HELP bayboard_{name} {help}\n# TYPE bayboard_{name} gauge\nbayboard_{name} {value}\n"
        )
    });
    Ok(HttpResponse::Ok().content_type("text/plain; version=0.0.4").body(lines.collect::<String>()))
}

/// Each is left out where it does not apply. A time that has never been is 0.
fn upkeep(
    site: &Site,
    backup: &Chore,
) -> impl Iterator<Item = (&'static str, &'static str, String)> {
    let seconds = |time: Option<Timestamp>| time.map_or(0, |time| time.millis() / 1000).to_string();
    let expiry = site
        .upkeep
        .https
        .as_ref()
        .map(|https| seconds(https.certificate().map(|held| held.expires_at)));
    let room =
        checks::room_for_the_database(&site.app).and_then(Result::ok).map(|free| free.to_string());
    let gauges = [
        (
            "last_backup_timestamp_seconds",
            "When the last backup was proved.",
            site.upkeep.backups.as_ref().map(|_| seconds(backup.done_at)),
        ),
        ("certificate_expiry_timestamp_seconds", "When the certificate expires.", expiry),
        ("disk_free_bytes", "Free space beside the SQLite database.", room),
    ];
    gauges.into_iter().filter_map(|(name, help, value)| Some((name, help, value?)))
}
