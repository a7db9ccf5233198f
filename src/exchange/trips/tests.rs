use std::io::Cursor;

use super::*;
use crate::{
    exchange::sheet::tests::workbook,
    rules::{codes::Codes, facts::Hospital, past_trips::PastTrip},
    values::Timestamp,
};

fn take(file: impl AsRef<[u8]>) -> Result<(Vec<PastTrip>, Findings), TripsError> {
    let hospital = Hospital {
        codes: ["007".parse().unwrap()].into(),
        ..Hospital::new("anne".parse().unwrap(), "Peña & Anne")
    };
    let (codes, choices) =
        (Codes::of(&[hospital]), Choices { hospital: "other".parse().ok(), dates: None });
    let (zone, now) =
        ("America/Los_Angeles".parse().unwrap(), "2027-01-01T00:00:00Z".parse().unwrap());
    let mut reading = Reading::new(&codes, choices, zone, now);
    read(Cursor::new(file.as_ref()), &sheet::Choices::default(), |entry| reading.add(entry))
        .outcome?;
    reading.finish()
}

/// Each arrival in UTC, and the seconds until it was available.
fn stays(file: impl AsRef<[u8]>) -> Vec<(String, i64)> {
    let length = |trip: &PastTrip| (trip.available_at.unwrap() - trip.arrived_at).whole_seconds();
    take(file).unwrap().0.iter().map(|trip| (trip.arrived_at.to_string(), length(trip))).collect()
}

fn stay(arrival: &str, seconds: i64) -> Vec<(String, i64)> {
    vec![(arrival.to_owned(), seconds)]
}

#[test]
fn every_way_of_writing_a_time_gives_the_same() {
    for written in [
        "04/08/2020 01:05:00 PM",
        "4/8/20 1:05pm",
        "4-8-2020 13:05",
        "2020-04-08T13:05:00",
        "2020/04/08 13:05:00.2",
        "2020-04-08T20:05:00Z",
        "2020-04-08 16:05:00-04",
        "2020-04-08 16:05 -0400",
        "2020-04-08 13:05 PDT",
        "2020 Apr 08 01:05:00 PM",
        "8-Apr-2020 13:05",
        "Wed, April 8, 2020 at 1:05 p.m.",
        "43929.5451388889",
    ] {
        let file = format!("Arrival Date/Time,Available\n\"{written}\",2020-04-08 13:35");
        assert_eq!(stays(file), stay("2020-04-08T20:05:00Z", 1800), "{written}");
    }
    for unreadable in [
        "2020-04-08",
        "13:05",
        "2020-04-08 13:05 EDT",
        "2020-03-08 02:30",
        "2020-02-30 13:05",
        "43929",
        "1:é",
    ] {
        let found =
            take(format!("Arrived,Available\n{unreadable},2020-04-08 13:35")).unwrap().1.left_out;
        assert_eq!(found, [(LeftOut::Unreadable, (1, vec![2]))].into(), "{unreadable}");
    }
}

#[test]
fn times_of_day_take_the_date_beside_them_and_can_pass_midnight() {
    assert_eq!(
        stays("Date,Arrival Time,Clear Time\n4/8/2020,23:50,0:20"),
        stay("2020-04-09T06:50:00Z", 1800)
    );
    assert_eq!(stays("Date,Arrival Time,Clear Time\n4/8/2020,10:50,10:20"), []);
}

#[test]
fn a_stay_across_a_change_of_clocks_has_its_true_length() {
    assert_eq!(
        stays("Arrived,Available\n2020-03-08 01:50,2020-03-08 03:10"),
        stay("2020-03-08T09:50:00Z", 1200)
    );
    assert_eq!(
        stays("Arrived,Available\n2020-11-01 01:50,2020-11-01 01:10"),
        stay("2020-11-01T08:50:00Z", 1200)
    );
    assert_eq!(
        stays("Arrived,Available\n2020-11-01 01:50,2020-11-01 02:10"),
        stay("2020-11-01T09:50:00Z", 1200)
    );
}

#[test]
fn the_month_is_first_unless_the_file_proves_otherwise() {
    let first = |second_row: &str| {
        let read =
            take(format!("Arrived,Available\n04/08/2020 10:00,04/08/2020 10:30\n{second_row}"));
        read.map(|(trips, findings)| (trips[0].arrived_at, findings.dates.unwrap().1))
    };
    let [april, august] =
        ["04-08", "08-04"].map(|day| format!("2020-{day}T17:00:00Z").parse::<Timestamp>().unwrap());
    assert_eq!(first(""), Ok((april, "as in the US".into())));
    assert_eq!(first("13/08/2020 10:00,13/08/2020 10:30"), Ok((august, "as row 3 shows".into())));
    assert_eq!(first("04/08/2020 23:50,05/08/2020 00:20"), Ok((august, "as row 3 shows".into())));
    let mixed = "13/08/2020 10:00,13/08/2020 10:30\n08/13/2020 10:00,08/13/2020 10:30";
    assert_eq!(first(mixed), Err(TripsError::MixedDates { month_first: 4, day_first: 3 }));
}

#[test]
fn a_long_file_reads_as_a_short_one_does() {
    let row = "7,\"Peña\n& Anne\",2020-04-08 10:00,2020-04-08 10:30\r\n";
    let text =
        format!("Export\r\nUnit,Destination,Arrived,Available\r\n{}7,7,,\r\n", row.repeat(12_000));
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [text.clone().into_bytes(), encoding_rs::WINDOWS_1252.encode(&text).0.into(), utf16]
    {
        let (trips, findings) = take(file).unwrap();
        assert_eq!(trips.iter().filter(|trip| trip.hospital.as_str() == "anne").count(), 12_000);
        assert_eq!(findings.left_out, [(LeftOut::NoArrival, (1, vec![12_003]))].into());
    }
    let unclosed = format!("{text}\"7{}", ",7,,\n".repeat(300_000));
    assert_eq!(take(unclosed).err(), Some(SheetError::OpenQuote { row: 12_004 }.into()));
}

#[test]
fn every_sheet_of_transports_in_a_workbook_is_read() {
    let month =
        |time| [("A1", "Arrived"), ("B1", "Available"), ("A2", time), ("B2", "2020-04-08 10:30")];
    let file =
        workbook(&[&[("A1", "Notes")], &month("2020-04-08 10:00"), &month("2020-04-08 10:10")]);
    assert_eq!(stays(file).iter().map(|stay| stay.1).collect::<Vec<_>>(), [1800, 1200]);
    assert_eq!(take(workbook(&[&[("A1", "Notes")]])).err(), Some(TripsError::NoArrivals));
}

#[test]
fn a_record_is_left_out_only_for_what_it_recorded() {
    let record = |more: &&str| {
        format!(
            "<n:PatientCareReport><n:eDisposition.01>Pe&#241;a &amp; <![CDATA[Anne]]></n:eDisposition.01>\
             <n:eTimes.11>2020-04-08T10:00:00-07:00</n:eTimes.11><n:eTimes.12 xsi:nil='true' NV='7701003'/>\n\
             <n:eTimes.13>2020-04-08T10:30:00-07:00</n:eTimes.13>{more}</n:PatientCareReport>"
        )
    };
    let records = [
        "<eDisposition.21 xsi:nil='true' NV='7701003'/>",
        "<eDisposition.12>4212033</eDisposition.12><eResponse.05>2205009</eResponse.05>",
        "<eDisposition.12>4212031</eDisposition.12>",
        "<eDisposition.30>4230013</eDisposition.30>",
        "<eResponse.05>2205005</eResponse.05>",
        "<eDisposition.21>4221011</eDisposition.21>",
    ];
    let file = format!(
        "\u{feff}<EMSDataSet><Header>{}</Header></EMSDataSet>",
        records.iter().map(record).collect::<String>()
    );
    let (trips, findings) = take(&file).unwrap();
    assert_eq!(
        trips.iter().map(|trip| (trip.hospital.as_str(), trip.transferred_at)).collect::<Vec<_>>(),
        [("anne", None); 2]
    );
    assert_eq!(findings.left_out, [(LeftOut::NotEmergency, (4, vec![3, 4, 5, 6]))].into());
    assert_eq!(take(&file[..file.len() - 13]).err(), Some(TripsError::BrokenXml(6)));
    assert_eq!(take("<html></html>").err(), Some(TripsError::NotNemsis));
}
