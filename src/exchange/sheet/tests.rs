use std::io::{Cursor, Write};

use super::*;

crate::values::words! {
    Field { Name = "name", Code = "code" }
}

impl Column for Field {
    const ESSENTIAL: &'static [Self] = &[Self::Name];
    const WANTED: &'static str = "`Name`";

    fn guide(self) -> Guide {
        match self {
            Self::Name => Guide::of("Name", &["name"]),
            Self::Code => Guide::of("Code", &["code"]),
        }
    }
}

/// Each row as "number name/code".
fn rows(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, SheetError> {
    let show = |record: Record<'_, Field>| {
        let [name, code] =
            [Field::Name, Field::Code].map(|field| record.get(field).unwrap_or_default());
        format!("{} {name}/{code}", record.row.number)
    };
    read(bytes.as_ref(), &Choices::default(), |table| Ok(table.records().map(show).collect()))
        .outcome
}

/// Each sheet is a list of cell references and their text.
pub(in crate::exchange) fn workbook(sheets: &[&[(&str, &str)]]) -> Vec<u8> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{OFFICE}/{kind}" Target="{target}"/>"#)
    };
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, xml: String| {
        zip.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (n, cells) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="Sheet{n}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &link(n, "worksheet", &format!("worksheets/{n}.xml"));
        let cells = cells
            .iter()
            .map(|(at, text)| format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#));
        let cells = cells.collect::<Vec<_>>().concat();
        add(
            &format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData><row>{cells}</row></sheetData></worksheet>"),
        );
    }
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml")),
    );
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{OFFICE}"><sheets>{names}</sheets></workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    zip.finish().unwrap().into_inner()
}

#[test]
fn every_way_of_saving_gives_the_same_cells() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    for (case, file) in [
        ("clean", Vec::from("Name,Code\n\"José, Elm\",07\n")),
        ("semicolons and a mark", "\u{feff}NAME;code\r\nJosé, Elm;07".into()),
        ("tabs and old line ends", "Name\tCode\t\t\rJosé, Elm\t07\t\t\r".into()),
        ("padded pipes", "Name | Code\n José, Elm | 07 ".into()),
        ("a declared separator", "sep=:\r\nName:Code\r\nJosé, Elm:07".into()),
        ("a text formula", "Name,Code\n\"José, Elm\",=\"07\"".into()),
        ("Windows-1252", b"Name;Code\r\nJos\xe9, Elm;07".into()),
        ("a separate accent", "Name;Code\nJose\u{301},\u{a0}Elm;07".into()),
        ("stray characters", "Name;Code\nJosé,\u{1e}Elm;\u{200b}07\n---;---".into()),
        ("UTF-16", utf16("\u{feff}Name\tCode\r\nJosé, Elm\t07", u16::to_le_bytes)),
        (
            "xlsx",
            workbook(&[
                &[("A1", "Read me")],
                &[("A1", "Name"), ("B1", "Code"), ("A2", "José, Elm"), ("B2", "07")],
            ]),
        ),
    ] {
        assert_eq!(rows(file), Ok(vec!["2 José, Elm/07".to_owned()]), "{case}");
    }
}

#[test]
fn a_few_western_accents_in_excels_windows_csv_are_read_as_such() {
    for name in [
        "Peña",
        "José Núñez",
        "Émile Roux",
        "Müller",
        "São João",
        "Søren",
        "Hôtel-Dieu",
        "Zoë",
        "Cañon City",
        "Añasco",
        "Ángel",
        "François",
        "Mayagüez",
        "Niño",
        "Bayamón",
    ] {
        let file = format!("Name,Code\r\n{name},1\r\n");
        assert_eq!(
            rows(encoding_rs::WINDOWS_1252.encode(&file).0),
            Ok(vec![format!("2 {name}/1")])
        );
    }
    assert_eq!(rows(b"Name,Code\r\nSt. Mary\x92s \x96 East,1").unwrap(), ["2 St. Mary's - East/1"]);
}

#[test]
fn rows_are_numbered_as_a_spreadsheet_shows_them() {
    let file =
        "Hospitals, by name, 2026\n\nName;Code\n\"Two\nlines\";1\n;\n\nName;Code\nBirch;-999\n";
    assert_eq!(rows(file).unwrap(), ["4 Two\nlines/1", "8 Birch/"]);
}

#[test]
fn a_list_of_one_column_keeps_its_commas_and_quotes() {
    assert_eq!(
        rows("Name\nAlder, Elm City\nBirch \"Doc\" Hall").unwrap(),
        ["2 Alder, Elm City/", "3 Birch \"Doc\" Hall/"]
    );
}

#[test]
fn what_is_ambiguous_is_refused() {
    let list: &[_] = &[("A1", "Name"), ("A2", "Alder")];
    for (file, error) in [
        (Vec::from("Name,Code\n\"Alder,1\nBirch,2"), SheetError::OpenQuote { row: 2 }),
        ("Name,Code\n\"Alder,1\n\"Birch\",2".into(), SheetError::OpenQuote { row: 2 }),
        ("Name,Code\n\nAlder, Elm,1".into(), SheetError::ExtraCell { row: 3, extra: "1".into() }),
        ("Name,Code\nAlder, \"1, 2\"".into(), SheetError::OpenQuote { row: 2 }),
        (
            "Alder,1".into(),
            SheetError::NoHeadings { wanted: "`Name`", row: 1, found: "`Alder` and `1`".into() },
        ),
        ("Name,Code\n".into(), SheetError::NoRows { row: 1 }),
        (" \n,,\n".into(), SheetError::Empty),
        ("%PDF-1.7".into(), SheetError::OtherFormat("a PDF")),
        (workbook(&[list, list]), SheetError::TwoSheets("Sheet0".into(), "Sheet1".into())),
    ] {
        assert_eq!(rows(file), Err(error));
    }
}

#[test]
fn a_remembered_field_that_does_not_exist_is_passed_over() {
    let file = b"Name,Ref\nAlder,7";
    let layout =
        |choices: &Choices| read(file, choices, |_: &Table<Field>| Ok::<_, SheetError>(())).layout;
    let (id, _) = layout(&Choices::default()).corrections();
    for (stored, taken) in [("code", Some("code")), ("gone", None)] {
        let (fields, saved_at) =
            ([("ref".into(), stored.into())].into(), "2026-01-01T00:00:00Z".parse().unwrap());
        let remembered =
            vec![crate::rules::facts::ColumnChoice { id: id.clone(), fields, saved_at }];
        assert_eq!(layout(&Choices::new([], remembered)).columns[1].field.as_deref(), taken);
    }
}

#[test]
fn a_far_off_cell_costs_nothing() {
    let file = workbook(&[&[("A1", "Name"), ("A1048576", "Alder"), ("XFD1048576", "stray")]]);
    assert_eq!(rows(file).unwrap(), ["1048576 Alder/"]);
}

#[test]
fn a_damaged_workbook_is_refused() {
    let whole = workbook(&[&[("A1", "Name"), ("A2", "Alder")]]);
    for file in
        [whole[..whole.len() / 2].to_vec(), workbook(&[&[("ZZZZZZZZZZZZ99999999999999", "Name")]])]
    {
        assert!(matches!(rows(file), Err(SheetError::BrokenWorkbook(_))));
    }
}

#[test]
fn sizes_are_limited() {
    assert_eq!(rows(vec![b'a'; MAX_BYTES + 1]), Err(SheetError::TooLarge));
    assert_eq!(rows("Name\n".to_owned() + &"a\n".repeat(MAX_ROWS)), Err(SheetError::TooManyCells));

    let mut file = workbook(&[&[("A1", &"a".repeat(50_000))]]);
    assert_eq!(workbook::sizes::check_unpacked(std::io::Cursor::new(&file), 60_000), Ok(()));
    assert_eq!(
        workbook::sizes::check_unpacked(std::io::Cursor::new(&file), 40_000),
        Err(SheetError::TooLargeUnpacked)
    );

    let directory = file.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    for declared_size in [22, directory + 24] {
        file[declared_size..declared_size + 4].copy_from_slice(&10_u32.to_le_bytes());
    }
    assert!(workbook::sizes::check_unpacked(std::io::Cursor::new(&file), 40_000).is_err());
}

proptest::proptest! {
    #[test]
    fn no_text_causes_a_panic(body in "[a,;\"=\t\r\né\u{a0}]{0,40}", noise: Vec<u8>) {
        let _ = (rows(format!("Name,Code\n{body}")), rows(body), rows(noise));
    }
}
