//! Files for the browser to save. None leaves without its entry in the audit log.

use actix_web::{HttpResponse, http::header};

use super::{respond::Page, visit::Visit};
use crate::{actions::exports, exchange::csv::Csv};

impl Visit {
    pub async fn download(&self, name: String, content_type: &str, body: Vec<u8>) -> Page {
        let (actor, recorded) = (self.signed_in()?.clone(), name.clone());
        let record = self
            .site
            .block(move |site| site.app.write_shared(&actor, |tx| exports::record(tx, &recorded)));
        record.await.map_err(|error| self.failure(&error))?;
        Ok(HttpResponse::Ok()
            .content_type(content_type)
            .insert_header(header::ContentDisposition::attachment(name))
            .body(body))
    }

    pub async fn download_csv(&self, name: &str, csv: Csv) -> Page {
        self.download(format!("{name}.csv"), "text/csv; charset=utf-8", csv.finish()).await
    }
}
