//! Files sent with a form, and carried on to the form that confirms them.

use std::{
    io::{Read, Write},
    time::Duration,
};

use actix_multipart::Multipart;
use actix_web::{dev::Payload, http::StatusCode};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use flate2::{Compression, read::GzDecoder};
use futures_util::TryStreamExt;

use super::{
    Field, Form, FormData, MAX_BODY, Submission,
    body::{Refusal, broken, declares_more_than, up_to},
};
use crate::{
    actions::{ActionError, ActionResult, AtField},
    web::{prepared::gzip, respond::PageError, visit::Visit},
};

const FILE: &str = "file";
const CARRIED: &str = "carried";
/// A list can have a menu for each of 1,000 columns.
const MAX_PARTS: usize = 1032;
/// Enough for the largest file on a slow line.
const TIME_TO_SEND: Duration = Duration::from_secs(300);

impl Form {
    /// The page's script reads the limit, to refuse a file without sending it.
    pub fn file(self, label: &str, hint: &str, limit: usize) -> Self {
        let hint = format!("{hint} Up to {} MB.", limit >> 20);
        self.hide("_limit", limit).field(Field::input("file", "off", FILE, label).hint(hint))
    }

    pub fn spreadsheet(self, limit: usize) -> Self {
        self.file("File", "CSV, xlsx, xls or ods.", limit)
    }

    /// Keeps a [`pack`]ed file in the page, so that any instance can take the next step.
    pub fn carrying(self, packed: &str) -> Self {
        self.hide(CARRIED, packed)
    }
}

/// An error at the file's field.
pub fn not_imported(why: impl ToString) -> ActionError {
    ActionError::invalid(FILE, format!("was not imported. {}", why.to_string()))
}

/// Reads a multipart form, and writes its file to `file`. Whoever calls this has checked the sign-in.
pub async fn receive(
    visit: Visit,
    payload: Payload,
    limit: usize,
    file: &mut impl Write,
) -> Result<Submission, PageError> {
    let late = (StatusCode::REQUEST_TIMEOUT, "The file took too long to arrive.".to_owned());
    let parts = tokio::time::timeout(TIME_TO_SEND, read_parts(&visit, payload, limit, file)).await;
    let typed = parts
        .unwrap_or(Err(late))
        .map_err(|(status, why)| visit.error_page(status, "The file was not read", &why))?;
    Submission::new(visit, typed)
}

async fn read_parts(
    visit: &Visit,
    payload: Payload,
    limit: usize,
    file: &mut impl Write,
) -> Result<FormData, Refusal> {
    let too_large = || {
        let why = format!(
            "The file is larger than {} MB. Go back and choose a smaller one.",
            limit >> 20
        );
        (StatusCode::PAYLOAD_TOO_LARGE, why)
    };
    if declares_more_than(&visit.request, limit + MAX_BODY) {
        return Err(too_large());
    }
    let (mut parts, mut typed, mut room) =
        (Multipart::new(visit.request.headers(), payload), FormData::default(), limit);
    let mut room_for_fields = MAX_BODY;
    for _ in 0..MAX_PARTS {
        let Some(mut part) = parts.try_next().await.map_err(broken)? else { return Ok(typed) };
        let name = part.name().unwrap_or_default().to_owned();
        if name != FILE {
            let bytes = up_to(room_for_fields, part).await?.ok_or_else(too_large)?;
            room_for_fields = room_for_fields.saturating_sub(bytes.len() + name.len());
            typed.0.push((name, String::from_utf8_lossy(&bytes).into_owned()));
            continue;
        }
        while let Some(bytes) = part.try_next().await.map_err(broken)? {
            room = room.checked_sub(bytes.len()).ok_or_else(too_large)?;
            file.write_all(&bytes).map_err(no_room)?;
        }
    }
    Err((StatusCode::BAD_REQUEST, "The upload has too many fields.".to_owned()))
}

pub fn no_room(error: std::io::Error) -> Refusal {
    (StatusCode::INSUFFICIENT_STORAGE, format!("The server has nowhere to put the file: {error}."))
}

/// A browser sends an empty file when none was chosen.
pub fn require_chosen(file: &[u8]) -> ActionResult<()> {
    if file.is_empty() { Err("must be chosen, and must not be empty").at(FILE) } else { Ok(()) }
}

pub fn pack(file: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(gzip(file, Compression::fast()).unwrap_or_default())
}

/// The size of a form that carries a file of `limit` bytes which does not compress, and a tick for each row.
pub const fn room_to_carry(limit: usize) -> usize {
    limit * 3 / 2
}

/// As if a form had carried it.
pub fn carried(packed: &str) -> FormData {
    FormData::default().with(CARRIED, [packed])
}

pub fn packed_in(typed: &FormData) -> &str {
    typed.text(CARRIED)
}

pub fn lost() -> ActionError {
    ActionError::Refused("The file did not arrive whole. Upload it again.".to_owned())
}

/// The file that a form carried, cut one byte past the limit: whoever parses it then refuses it.
pub fn unpack(typed: &FormData, limit: usize) -> ActionResult<Vec<u8>> {
    let packed = URL_SAFE_NO_PAD.decode(packed_in(typed)).map_err(|_| lost())?;
    let mut file = Vec::new();
    GzDecoder::new(packed.as_slice())
        .take(limit as u64 + 1)
        .read_to_end(&mut file)
        .map_err(|_| lost())?;
    Ok(file)
}
