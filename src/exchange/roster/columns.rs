//! What federal, state and home-made lists call their columns.

use crate::exchange::sheet::{self, Column};

pub(super) type Record<'a> = sheet::Record<'a, Field>;
pub(super) type Table = sheet::Table<Field>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Id,
    CmsNumber,
    StateNumber,
    Name,
    Address,
    City,
    State,
    Zip,
    County,
    Phone,
    Latitude,
    Longitude,
    Zone,
    Tags,
    Trauma,
    PediatricTrauma,
    Kind,
    Status,
    Emergency,
}

impl Column for Field {
    const ESSENTIAL: &'static [Self] = &[Self::Name];
    const WANTED: &'static str = "`Name`, `Hospital Name` or `Facility Name`";
    #[rustfmt::skip]
    const HEADINGS: &'static [(Self, &'static [&'static str])] = &[
        (Self::Id, &["id", "hospitalid"]),
        (Self::CmsNumber, &[
            "ccn", "cmscertificationnumber", "cmscertificationnumberccn", "facilityid", "providerid",
            "providernumber", "prvdrnum",
        ]),
        (Self::StateNumber, &["oshpdid", "hcaiid", "oshpdno", "facid", "facilitynumber"]),
        (Self::Name, &[
            "hospitalname", "facilityname", "facname", "hospname", "nameofhospital", "nameoffacility", "hospital",
            "name", "providername", "dbaname", "facility", "hospitals", "receivingfacility", "receivinghospital",
        ]),
        (Self::Address, &[
            "address", "streetaddress", "physicaladdress", "address1", "addressline1", "dbaaddress1", "dbaaddress",
            "facilityaddress", "facilityaddress1", "hospitaladdress", "street", "stadr", "addr",
        ]),
        (Self::City, &["city", "citytown", "dbacity", "facilitycity", "physicalcity", "cityname", "town"]),
        (Self::State, &["state", "statecode", "statecd", "facilitystate", "physicalstate", "statename", "st"]),
        (Self::Zip, &[
            "zip", "zipcode", "dbazipcode", "dbazip", "facilityzipcode", "facilityzip", "physicalzip", "zipcd",
            "zip5", "postalcode",
        ]),
        (Self::County, &["countyname", "county", "countyparish", "facilitycounty", "physicalcounty", "parish"]),
        (Self::Phone, &[
            "edphone", "erphone", "edphonenumber", "erphonenumber", "emergencyphone", "emergencydepartmentphone",
            "phone", "telephone", "phonenumber", "telephonenumber", "phoneno", "facilityphone",
            "facilityphonenumber", "hospitalphone", "mainphone", "contactphonenumber", "phnenum", "tel",
        ]),
        (Self::Latitude, &["latitude", "lat", "facilitylatitude"]),
        (Self::Longitude, &["longitude", "lon", "long", "lng", "facilitylongitude"]),
        (Self::Zone, &["zone", "emszone"]),
        (Self::Tags, &["tags", "tag", "specialties", "designations", "capabilities"]),
        (Self::Trauma, &[
            "trauma", "traumalevel", "traumacenter", "traumactr", "traumadesignation", "traumacenterlevel",
            "adulttraumalevel",
        ]),
        (Self::PediatricTrauma, &["pediatrictrauma", "pediatrictraumalevel", "traumapedctr"]),
        (Self::Kind, &[
            "hospitaltype", "licensecategorydesc", "licensecategory", "facilitytype", "factype", "facfdr", "type",
        ]),
        (Self::Status, &["facilitystatusdesc", "facilitystatus", "operatingstatus", "status", "licensestatus"]),
        (Self::Emergency, &[
            "emergencyservices", "emergencyservice", "erserviceleveldesc", "erservicelevel", "emergencydepartment",
            "emergencyroom", "hased", "haser",
        ]),
    ];
}
