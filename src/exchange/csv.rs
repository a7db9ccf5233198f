//! CSV files that are safe to open in a spreadsheet.

use csv::{Terminator, WriterBuilder};

/// Without it Excel reads UTF-8 as the machine's own code page.
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A table being written, in which no cell can become a formula.
pub struct Csv {
    bytes: Vec<u8>,
}

impl Csv {
    pub fn new(headings: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut csv = Self { bytes: BYTE_ORDER_MARK.to_vec() };
        csv.row(headings);
        csv
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        let cells: Vec<String> = cells.into_iter().map(|cell| as_text(cell.to_string())).collect();
        let mut format = WriterBuilder::new();
        format.terminator(Terminator::CRLF);
        // Where Excel splits at semicolons, one in a cell would start another.
        if cells.iter().any(|cell| cell.contains([';', '\t'])) {
            format.quote_style(csv::QuoteStyle::Always);
        }
        // Writing one record to memory cannot fail. Dropping the writer flushes it.
        let _ = format.from_writer(&mut self.bytes).write_record(cells);
    }

    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

/// Puts an apostrophe before whatever a spreadsheet would work out.
fn as_text(cell: String) -> String {
    let is_formula =
        cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(FORMULA_STARTS);
    if is_formula { format!("'{cell}") } else { cell }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(cells: &[&str]) -> String {
        let mut csv = Csv::new(["A", "B"]);
        csv.row(cells);
        let text = String::from_utf8(csv.finish()).unwrap();
        text.strip_prefix("\u{feff}A,B\r\n").unwrap().to_owned()
    }

    #[test]
    fn ordinary_text_is_kept() {
        assert_eq!(written(&["Peña, \"West\"", "1.5"]), "\"Peña, \"\"West\"\"\",1.5\r\n");
    }

    #[test]
    fn formulas_become_text() {
        assert_eq!(written(&["=1+1", "+14155550100"]), "'=1+1,'+14155550100\r\n");
        assert_eq!(written(&[" @SUM(A1)", "＝1"]), "' @SUM(A1),'＝1\r\n");
        assert_eq!(written(&["a;=1", "\t=1"]), "\"a;=1\",\"'\t=1\"\r\n");
    }
}
