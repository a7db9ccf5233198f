//! Bytes to text.

use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::SheetError;

pub(super) fn decode(bytes: &[u8]) -> Result<String, SheetError> {
    if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(SheetError::OtherFormat("an old Excel file (.xls), or has a password"));
    }
    if bytes.starts_with(b"%PDF") {
        return Err(SheetError::OtherFormat("a PDF"));
    }
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark_length..];
    let text = if encoding == UTF_8 {
        eight_bit(bytes)
    } else {
        encoding.decode_without_bom_handling(bytes).0.into()
    };
    // Some old programs pad the file, or end it with Ctrl-Z.
    let text = text.trim_end_matches(['\0', '\u{1a}']).trim_start_matches('\u{feff}');
    let start = text.trim_start();
    if text.contains('\0') {
        Err(SheetError::OtherFormat("not text"))
    } else if start.starts_with('<') {
        Err(SheetError::OtherFormat("a web page or XML"))
    } else if start.starts_with('{') || start.starts_with("[{") {
        Err(SheetError::OtherFormat("JSON"))
    } else {
        Ok(text.to_owned())
    }
}

/// In UTF-16, every other byte of Latin text is zero.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// Line by line, because a list that was added to in another program can hold two encodings.
pub(super) fn eight_bit(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let likely_letters = |encoding: &'static Encoding| {
        let (text, _) = encoding.decode_without_bom_handling(bytes);
        text.chars()
            .filter(|c| !c.is_ascii() && "áàâäãçéèêëíîïñóôöúüßÁÉÍÑÓÚÄÖÜ‘’“”–—\u{a0}".contains(*c))
            .count()
    };
    let windows_line_ends = bytes.windows(2).any(|pair| pair == b"\r\n");
    let is_mac = !windows_line_ends && likely_letters(MACINTOSH) > likely_letters(WINDOWS_1252);
    let legacy = if is_mac { MACINTOSH } else { WINDOWS_1252 };
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines
        .map(|line| {
            str::from_utf8(line)
                .map_or_else(|_| legacy.decode_without_bom_handling(line).0, Into::into)
        })
        .collect()
}
