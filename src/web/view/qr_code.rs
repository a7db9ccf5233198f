use askama::Template;
use qrcode::Color;

/// The blank margin that a scanner needs, in modules.
const MARGIN: usize = 4;

/// Black on white in the dark theme too, since not every scanner reads the reverse.
#[derive(Template)]
#[template(path = "parts/qr_code.html")]
pub struct QrCode {
    label: &'static str,
    size: usize,
    path: String,
}

impl askama::filters::HtmlSafe for QrCode {}

impl QrCode {
    /// `None` if the text is too long for one.
    pub fn of(text: &str, label: &'static str) -> Option<Self> {
        let code = qrcode::QrCode::new(text).ok()?;
        let width = code.width();
        let dark =
            code.into_colors().into_iter().enumerate().filter(|(_, color)| *color == Color::Dark);
        let path =
            dark.map(|(at, _)| format!("M{} {}h1v1h-1z", at % width + MARGIN, at / width + MARGIN));
        Some(Self { label, size: width + 2 * MARGIN, path: path.collect() })
    }
}
