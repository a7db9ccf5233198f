//! One row of a call, as it is sent.

use serde::Deserialize;
use serde_json::Value;

use crate::{
    actions::{
        ActionError, ActionResult, AtField,
        input::{optional_name, required_name},
        source::ABOUT_NOW,
    },
    rules::{
        codes::Codes,
        facts::{GivenTime, TimeSource, TripStep},
        feed::Row,
    },
    values::{HospitalCode, Span, Timestamp, json},
};

const FURTHEST_BACK: Span = Span::days(7);

/// A time that is left out, or `null`, leaves what is known. A different time corrects it.
#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FeedRow {
    /// The sender's own. A new one also needs `unit`, `hospital` and one time.
    key: String,
    unit: Option<String>,
    /// An id or a code.
    hospital: Option<String>,
    en_route_at: Option<Timestamp>,
    arrived_at: Option<Timestamp>,
    transferred_at: Option<Timestamp>,
    available_at: Option<Timestamp>,
    /// Once true, the transport stays canceled.
    cancelled: Option<bool>,
}

/// The row, or why it is rejected. A code that no hospital has is added to `unknown`.
pub(super) fn read(
    value: &Value,
    codes: &Codes,
    unknown: &mut Vec<(HospitalCode, Option<String>)>,
    now: Timestamp,
) -> Result<Row, String> {
    if !value.is_object() {
        return Err("A transport must be a JSON object.".to_owned());
    }
    let sent: FeedRow = json::read(value)?;
    sent.checked(codes, unknown, now).map_err(|error| error.to_string())
}

impl FeedRow {
    fn checked(
        self,
        codes: &Codes,
        unknown: &mut Vec<(HospitalCode, Option<String>)>,
        now: Timestamp,
    ) -> ActionResult<Row> {
        let key = required_name("key", &self.key)?;
        let code = optional_name("hospital", self.hospital.as_deref())?;
        let hospital = code.map(|code| {
            let code: HospitalCode = code.parse().at("hospital")?;
            codes.hospital(&code).cloned().ok_or_else(|| {
                let problem = format!("is `{code}`, which is no hospital's id or code. An administrator can assign it in Settings");
                unknown.push((code, None));
                ActionError::invalid("hospital", problem)
            })
        });
        let hospital = hospital.transpose()?;
        let steps = [
            (TripStep::EnRoute, "en_route_at", self.en_route_at),
            (TripStep::Arrival, "arrived_at", self.arrived_at),
            (TripStep::Transfer, "transferred_at", self.transferred_at),
            (TripStep::Available, "available_at", self.available_at),
        ];
        let times = steps.into_iter().filter_map(|(step, field, at)| {
            Some(match at? {
                at if at > now + ABOUT_NOW => Err("is in the future").at(field),
                at if at < now - FURTHEST_BACK => Err("is more than 7 days back").at(field),
                at => Ok(GivenTime { step, at, source: TimeSource::Feed }),
            })
        });
        Ok(Row {
            key,
            unit: optional_name("unit", self.unit.as_deref())?,
            hospital,
            times: times.collect::<ActionResult<_>>()?,
            cancelled: self.cancelled.unwrap_or(false),
        })
    }
}
