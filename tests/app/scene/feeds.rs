//! Reading EDXL-HAVE as vendors write it. Every document here is invented.

use bayboard::{exchange::have, rules::facts::Traffic};

use crate::support::assert_has;

pub fn entry(code: &str, status: &str, reason: &str) -> String {
    format!(
        r#"<h:Hospital><h:Organization><h:OrganizationInformation>
        <n:OrganisationName n:OrganisationID="{code}"><n:NameElement>St. José {code}</n:NameElement></n:OrganisationName>
        </h:OrganizationInformation></h:Organization>
        <h:EmergencyDepartmentStatus><h:EMSTraffic><h:EMSTrafficStatus>{status}</h:EMSTrafficStatus>
        <h:EMSTrafficReason>{reason}</h:EMSTrafficReason></h:EMSTraffic><h:CommentText>Other</h:CommentText></h:EmergencyDepartmentStatus>
        <h:LastUpdateTime>2026-01-15T21:00:00Z</h:LastUpdateTime></h:Hospital>"#
    )
}

pub fn document(entries: &str) -> String {
    format!(
        r#"<h:HospitalStatus xmlns:h="urn:oasis:names:tc:emergency:EDXL:HAVE:1.0" xmlns:n="urn:oasis:names:tc:ciq:xnl:3">{entries}</h:HospitalStatus>"#
    )
}

#[test]
fn a_feed_reads_the_same_however_it_is_encoded_or_wrapped() {
    let clean = document(&entry("7", "Advisory", "CT &amp; MRI down"));
    let listed = have::read(clean.as_bytes()).unwrap();
    assert_eq!(
        (listed[0].name.as_deref(), listed[0].traffic),
        (Some("St. José 7"), Some(Traffic::Advisory))
    );
    assert_eq!((listed[0].reason.as_deref(), &listed[0].comment), (Some("CT & MRI down"), &None));
    let declared = |encoding| format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\r\n{clean}");
    let utf16 = format!("\u{feff}{}", declared("UTF-16"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for variant in [
        format!("\u{feff}{}", declared("utf-8")).into_bytes(),
        utf16,
        encoding_rs::WINDOWS_1252.encode(&declared("ISO-8859-1")).0.into_owned(),
        format!("<EDXLDistribution><contentObject>{clean}</contentObject></EDXLDistribution>")
            .into_bytes(),
        clean.replace("CT &amp; MRI", "\n <![CDATA[CT &]]>&#32;<!-- note -->MRI\n").into_bytes(),
        clean
            .replace(">Advisory<", "> ADVISORY\n<")
            .replace("h:", "")
            .replace("n:Org", "Org")
            .into_bytes(),
    ] {
        assert_eq!(have::read(&variant).unwrap(), listed);
    }
}

#[test]
fn no_other_word_and_no_contradiction_reads_as_open() {
    let entries =
        [("1", "NotApplicable"), ("2", ""), ("3", "Closed"), ("3", "Normal"), ("4", "Open")];
    let listed = have::read(
        document(&entries.map(|(code, status)| entry(code, status, "")).concat()).as_bytes(),
    );
    let traffic: Vec<_> = listed.unwrap().iter().map(|each| each.traffic).collect();
    assert_eq!(traffic, [None, None, Some(Traffic::Closed), None]);
}

#[test]
fn a_feed_that_cannot_be_trusted_is_refused_whole() {
    let good = document(&entry("7", "Normal", ""));
    for (feed, why) in [
        (format!(r#"<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]>{good}"#), "DOCTYPE"),
        (document(&entry("7", "Normal", "&e;")), "entity"),
        (good.replace("</h:HospitalStatus>", ""), "stops short"),
        (good.replace("</h:Hospital>", "</h:Other>"), "well-formed"),
        ("<a>".repeat(100_000), "deep"),
        ("<html><p>Sign in</p></html>".to_owned(), "not an EDXL-HAVE"),
        (String::new(), "not an EDXL-HAVE"),
        (document(&entry("7", "Normal", "").repeat(2001)), "2000 hospitals"),
        (good.clone() + &" ".repeat(have::MAX_FEED), "5 MB"),
    ] {
        assert_has(have::read(feed.as_bytes()).unwrap_err().to_string(), why);
    }
    let long = have::read(document(&entry("7", "Closed", &"é".repeat(9999))).as_bytes()).unwrap();
    assert_eq!(long[0].reason.as_ref().unwrap().chars().count(), 301);
}
