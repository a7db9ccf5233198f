//! The committee's packet: one month beside the one before, to print.

use actix_web::{http::StatusCode, web};
use askama::Template;
use chrono::{Days, NaiveDate};

use super::{
    dates::Dates,
    packet_tables::Packet,
    table::{Cell, Table},
};
use crate::{
    actions::{AtField, Tx, packet_comments},
    reports::packet::Month,
    rules::{
        access::Actor,
        facts::{Audience, Hospital, PacketComment},
    },
    urls::with_query,
    values::{DateRange, HospitalId, PollId, Timestamp},
    web::{
        forms::{Done, Field, Form, FormData, Submission, form_fields},
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct MonthQuery { month }
    struct CommentForm { text }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::PACKET, web::get().to(show))
        .route("/reports/packet/{table}.csv", web::get().to(download))
        .route(paths::PACKET_COMMENT, web::post().to(comment));
}

#[derive(Template)]
#[template(path = "reports/packet.html")]
struct PacketPage<'a> {
    v: &'a Visit,
    dates: Dates,
    month: DateRange,
    tables: Vec<Table>,
    /// Each with its hospital's name.
    comments: Vec<(String, PacketComment)>,
}

fn parse_month(typed: &str) -> Option<NaiveDate> {
    DateRange::parse_date(&format!("{typed}-01"))
}

fn in_month(path: &str, month: NaiveDate) -> String {
    with_query(path, [(MonthQuery::month, month.format("%Y-%m").to_string())])
}

impl<'a> PacketPage<'a> {
    /// Last month's, unless another is asked for.
    async fn read(v: &'a Visit) -> Result<Self, PageError> {
        let (audience, policy, now) = (v.staff_reader()?, v.facts().policy.clone(), v.now);
        let today = now.date(policy.time_zone);
        let month = match MonthQuery::of(&v.query()).month.given() {
            Some(typed) => {
                parse_month(&typed).filter(|&first| first <= today).map(DateRange::month_of)
            }
            None => Some(DateRange::month_before(today)),
        };
        let month = month.ok_or_else(|| {
            let why = format!(
                "The month must have begun, and be written like {}.",
                today.format("%Y-%m")
            );
            v.error_page(StatusCode::UNPROCESSABLE_ENTITY, "There is a problem", &why)
        })?;
        let read = move |db: &mut crate::store::Db| {
            let spans = [month, DateRange::month_before(month.first)];
            let beds =
                db.bed_history(&PollId::havbed(), DateRange { first: spans[1].first, ..month })?;
            let [this, before] = spans.map(|days| Month::read(db, &policy, &beds.names, days, now));
            let packet = Packet {
                policy: &policy,
                audience: &audience,
                spans,
                months: [this?, before?],
                beds: &beds,
            };
            let mut comments = db.packet_comments(month.first)?;
            comments.retain(|each| !each.text.is_empty() && audience.sees_inside(&each.hospital));
            comments.sort_by_cached_key(|each| beds.names.order(&each.hospital));
            let comments = comments.into_iter().map(|each| (beds.names.name(&each.hospital), each));
            Ok((packet.tables(), comments.collect()))
        };
        let (tables, comments) = v.read_history(read).await?;
        Ok(Self { v, dates: Dates::asked_for(v, paths::PACKET), month, tables, comments })
    }

    fn name(&self) -> String {
        self.month.first.format("%B %Y").to_string()
    }

    fn is_running(&self) -> bool {
        self.month.last >= self.v.now.date(self.v.policy().time_zone)
    }

    fn is_the_regions(&self) -> bool {
        self.v.facts().audience == Audience::Region
    }

    /// The months on either side, each with its path.
    fn neighbors(&self) -> Vec<(String, String)> {
        let next = (!self.is_running()).then(|| self.month.last + Days::new(1));
        let months = [DateRange::month_before(self.month.first).first].into_iter().chain(next);
        months
            .map(|month| (month.format("%B %Y").to_string(), in_month(paths::PACKET, month)))
            .collect()
    }

    fn comment_forms(&self) -> Vec<Form> {
        let own = self.v.facts().hospitals_by_name().into_iter();
        let own = own.filter(|each| self.v.is_one_who(|actor| actor.works_at(&each.id)));
        own.map(|hospital| {
            let written = self.comments.iter().find(|(_, each)| each.hospital == hospital.id);
            comment_form(self.v, hospital, self.month.first)
                .editing(&as_fields(written.map(|(_, each)| each)))
        })
        .collect()
    }

    fn may_mail(&self) -> bool {
        self.v.is_one_who(Actor::may_send_reports)
    }

    fn csv_path(&self, table: &Table) -> String {
        in_month(&format!("/reports/packet/{}.csv", table.id), self.month.first)
    }

    fn time(&self, time: &Timestamp) -> String {
        self.v.in_full(*time)
    }
}

async fn show(v: Visit) -> Page {
    v.render(PacketPage::read(&v).await?)
}

async fn download(v: Visit, id: web::Path<String>) -> Page {
    let PacketPage { tables, month, .. } = PacketPage::read(&v).await?;
    let table = tables.iter().find(|table| table.id == *id).ok_or_else(|| v.not_found("table"))?;
    let name = format!("{}-{}", table.id, month.first.format("%Y-%m"));
    v.download_csv(&name, table.csv(v.policy().time_zone)).await
}

fn as_fields(comment: Option<&PacketComment>) -> FormData {
    FormData::default().with(CommentForm::text, comment.map(|each| &each.text))
}

fn comment_form(v: &Visit, hospital: &Hospital, month: NaiveDate) -> Form {
    let text = Field::lines(CommentForm::text, "Comment", 4)
        .hint("The committee's packet prints it. Name no patient.");
    v.form(format!("comment-{}", hospital.id), paths::packet_comment(&hospital.id), "Save comment")
        .titled(format!("Comment for {}", hospital.label()))
        .hide(MonthQuery::month, month.format("%Y-%m"))
        .field(text)
}

async fn comment(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let month = |typed: &FormData| parse_month(MonthQuery::of(typed).month.text());
    let hospital = id.clone();
    let again = |v: &Visit, typed: &FormData| match v.facts().hospital(&hospital).zip(month(typed))
    {
        Some((hospital, month)) => comment_form(v, hospital, month),
        None => v.form_as_sent(typed),
    };
    let write = move |tx: &mut Tx, typed: &FormData| {
        let month = month(typed).ok_or("must be written like 2026-01").at(MonthQuery::month)?;
        let merged = typed.merged(&as_fields(packet_comments::get(tx, &id, month)?.as_ref()))?;
        packet_comments::write(tx, &id, month, CommentForm::of(&merged).text.text())?;
        Ok(Done::saying("The comment is saved.").then(in_month(paths::PACKET, month)))
    };
    submission.act(again, write).await
}
