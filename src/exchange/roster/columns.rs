//! How the columns of federal, state and home-made lists are recognized.

use super::{kinds, suitability, tags};
use crate::{
    exchange::sheet::{
        self, ByValues, Column, Guide, could_be_a_phone, has_letters, has_word, is_yes_or_no,
        looks_like_a_hospital, looks_like_a_phone, words_of,
    },
    values::words,
};

pub(super) type Record<'a> = sheet::Record<'a, Field>;
pub(super) type Table = sheet::Table<Field>;

words! {
    Field {
        Name = "name",
        Id = "id",
        Phone = "phone",
        Address = "address",
        City = "city",
        State = "state",
        Zip = "zip",
        County = "county",
        Latitude = "latitude",
        Longitude = "longitude",
        Zone = "zone",
        Tags = "tags",
        Designations = "designations",
        Trauma = "trauma",
        PediatricTrauma = "pediatric-trauma",
        Tick = "tag",
        Kind = "kind",
        Status = "status",
        Active = "active",
        Inactive = "inactive",
        Emergency = "emergency",
        Services = "services",
        CmsNumber = "cms-number",
        StateNumber = "state-number",
    }
}

impl Column for Field {
    const ESSENTIAL: &'static [Self] = &[Self::Name];
    const WANTED: &'static str = "`Name`, `Hospital Name` or `Facility Name`";

    #[rustfmt::skip]
    fn guide(self) -> Guide {
        match self {
            Self::Id => Guide::of("Id", &["id", "hospitalid"]),
            Self::CmsNumber => Guide::of("CMS number", &[
                "ccn", "cmscertificationnumber", "cmscertificationnumberccn", "facilityid", "providerid",
                "providernumber", "prvdrnum", "ccnnumber",
            ]),
            Self::StateNumber => Guide::of("State's number", &["oshpdid", "hcaiid", "oshpdno", "facid", "facilitynumber", "filenumber"]),
            Self::Name => Guide {
                words: &[&[
                    "name", "hospital", "facility", "site", "institution", "provider", "organi*",
                    "establishment", "licensee", "destination",
                ]],
                beside: Some(&[
                    "business", "dba", "doing", "as", "entity", "fac", "hosp", "full", "legal", "licensed",
                    "official", "receiving", "location", "care", "health",
                ]),
                fits: Some(looks_like_a_hospital),
                suits: Some(has_letters),
                by_values: ByValues::Take,
                ..Guide::of("Name", &[
                    "hospitalname", "facilityname", "facname", "hospname", "nameofhospital", "nameoffacility",
                    "hospital", "name", "providername", "dbaname", "facility", "hospitals", "receivingfacility",
                    "receivinghospital",
                ])
            },
            Self::Address => Guide {
                words: &[&["address", "street", "addr"]],
                never: &[
                    "email", "mail*", "web*", "url", "ip", "2", "3", "city", "state", "zip", "county",
                    "postcode",
                ],
                fits: Some(has_letters),
                ..Guide::of("Address", &[
                    "address", "streetaddress", "physicaladdress", "address1", "addressline1", "dbaaddress1",
                    "dbaaddress", "facilityaddress", "facilityaddress1", "hospitaladdress", "street", "stadr",
                    "addr",
                ])
            },
            Self::City => Guide {
                words: &[&["city", "town", "suburb", "municipality", "locality"]],
                never: &["code", "id", "state", "zip", "mail*"],
                fits: Some(has_letters),
                ..Guide::of("City", &[
                    "city", "citytown", "dbacity", "facilitycity", "physicalcity", "cityname", "town", "suburb",
                ])
            },
            Self::State => Guide {
                words: &[&["state", "province"]],
                beside: Some(&[
                    "facility", "hospital", "site", "physical", "location", "address", "territory", "abbr*",
                ]),
                fits: Some(has_letters),
                ..Guide::of("State", &[
                    "state", "statecode", "statecd", "facilitystate", "physicalstate", "statename", "st",
                ])
            },
            Self::Zip => Guide {
                words: &[&["zip", "zipcode", "postcode", "postal"]],
                never: &["4", "mail*", "address", "city"],
                ..Guide::of("Postcode", &[
                    "zip", "zipcode", "dbazipcode", "dbazip", "facilityzipcode", "facilityzip", "physicalzip",
                    "zipcd", "zip5", "postalcode", "postcode",
                ])
            },
            Self::County => Guide {
                words: &[&["county", "parish"]],
                never: &["code", "fips", "id", "out", "in"],
                fits: Some(|value| has_letters(value) && !is_a_tick(value)),
                ..Guide::of("County", &[
                    "countyname", "county", "countyparish", "facilitycounty", "physicalcounty", "parish",
                ])
            },
            Self::Phone => Guide {
                words: &[&["phone", "telephone", "tel", "ph", "line", "switchboard"]],
                never: &[
                    "fax", "ceo", "admin*", "director", "manager", "billing", "id", "npi", "licen*",
                ],
                better: &["ed", "er", "emergency", "ems"],
                fits: Some(looks_like_a_phone),
                suits: Some(could_be_a_phone),
                by_values: ByValues::TakeOrMention,
                ..Guide::of("Phone", &[
                    "edphone", "erphone", "edphonenumber", "erphonenumber", "emergencyphone",
                    "emergencydepartmentphone", "phone", "telephone", "phonenumber", "telephonenumber",
                    "phoneno", "facilityphone", "facilityphonenumber", "hospitalphone", "mainphone",
                    "contactphonenumber", "phnenum", "tel",
                ])
            },
            Self::Latitude => Guide {
                words: &[&["lat", "latitude"]],
                never: &["long", "longitude", "lon", "lng"],
                ..Guide::of("Latitude", &["latitude", "lat", "facilitylatitude"])
            },
            Self::Longitude => Guide {
                words: &[&["lon", "lng", "longitude"]],
                never: &["lat", "latitude"],
                ..Guide::of("Longitude", &["longitude", "lon", "long", "lng", "facilitylongitude"])
            },
            Self::Zone => Guide {
                words: &[&["zone"]],
                beside: Some(&["ems", "hospital", "facility", "response", "name"]),
                ..Guide::of("Zone", &["zone", "emszone"])
            },
            Self::Tags => Guide {
                repeats: true,
                ..Guide::of("Tags", &["tags", "tag", "specialties", "designations", "capabilities"])
            },
            Self::Designations => Guide {
                words: &[&["designation*", "specialt*", "capabilit*"]],
                beside: Some(&["hospital", "facility", "center", "ems", "care"]),
                fits: Some(has_letters),
                repeats: true,
                ..Guide::of("Designations", &[])
            },
            Self::Trauma => Guide {
                words: &[&["trauma"]],
                never: &["ped*", "non", "no", "not", "date", "region", "area", "beds"],
                fits: Some(tags::is_a_level),
                ..Guide::of("Trauma level", &[
                    "trauma", "traumalevel", "traumacenter", "traumactr", "traumadesignation",
                    "traumacenterlevel", "adulttraumalevel",
                ])
            },
            Self::PediatricTrauma => Guide {
                words: &[&["trauma"], &["ped*"]],
                never: &["non", "no", "not", "date", "beds"],
                fits: Some(tags::is_a_level),
                ..Guide::of("Pediatric trauma level", &["pediatrictrauma", "pediatrictraumalevel", "traumapedctr"])
            },
            Self::Tick => Guide {
                words: &[&["stemi", "stroke", "burn", "burns", "pediatric", "peds", "ob", "helipad"]],
                never: &["trauma", "count", "number", "beds", "date"],
                fits: Some(is_a_tick),
                suits: Some(tags::is_a_level),
                by_values: ByValues::TakeOrMention,
                most_words: 4,
                repeats: true,
                ..Guide::of("Yes or no, as a tag", &[])
            },
            Self::Kind => Guide {
                words: &[&["type", "category", "class", "classification", "description", "desc", "kind"]],
                never: &["owner*", "control", "trauma", "stroke", "status", "level"],
                worse: &["short", "code", "naics"],
                fits: Some(|value| kinds::Care::of(value) != kinds::Care::Unknown),
                by_values: ByValues::Mention,
                ..Guide::of("Type", &[
                    "hospitaltype", "licensecategorydesc", "licensecategory", "facilitytype", "factype",
                    "facfdr", "type", "typeoffacility",
                ])
            },
            Self::Status => Guide {
                words: &[&["status"]],
                never: &["date", "trauma", "stroke", "stemi", "diversion", "accredit*"],
                fits: Some(|value| has_word(&words_of(value), suitability::CLOSED) || has_word(&words_of(value), &["open", "active", "licensed"])),
                by_values: ByValues::Mention,
                ..Guide::of("Status", &[
                    "facilitystatusdesc", "facilitystatus", "operatingstatus", "status", "licensestatus",
                ])
            },
            Self::Active => Guide {
                words: &[&["active", "open", "operating", "operational"]],
                beside: Some(&["is", "currently", "flag"]),
                fits: Some(is_yes_or_no),
                ..Guide::of("Open (yes or no)", &[])
            },
            Self::Inactive => Guide {
                words: &[&["closed", "inactive", "retired"]],
                beside: Some(&["is", "currently", "flag"]),
                fits: Some(is_yes_or_no),
                ..Guide::of("Closed (yes or no)", &[])
            },
            Self::Emergency => Guide {
                words: &[&["emergency", "ed", "er"]],
                never: &[
                    "ped*", "psych*", "ob", "prepar*", "plan*", "manage*", "medical", "visit*", "beds", "power", "gen*",
                ],
                fits: Some(|value| suitability::says_it_has_an_ed(value).is_some()),
                ..Guide::of("Has an ED", &[
                    "emergencyservices", "emergencyservice", "erserviceleveldesc", "erservicelevel",
                    "emergencydepartment", "emergencyroom", "hased", "haser", "ae",
                ])
            },
            Self::Services => Guide {
                words: &[&["services"]],
                beside: Some(&["offered", "provided", "licensed", "list"]),
                fits: Some(has_letters),
                ..Guide::of("Services", &[])
            },
        }
    }
}

/// A column of ones and zeros is more often a count, and one of F's is no answer.
fn is_a_tick(value: &str) -> bool {
    is_yes_or_no(value)
        && !value.starts_with(|c: char| c.is_ascii_digit())
        && !value.eq_ignore_ascii_case("f")
}
