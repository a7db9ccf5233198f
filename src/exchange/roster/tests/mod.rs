mod merging;
mod reading;

use super::*;

const HIFLD: &str = "\
ID,NAME,ADDRESS,CITY,STATE,ZIP,TELEPHONE,TYPE,STATUS,COUNTY,LATITUDE,LONGITUDE,TRAUMA
0010001,ALDER FND HOSP AT CEDAR HILL,12 SOUTH MAIN STREET,ELM CITY,MA,1101,NOT AVAILABLE,GENERAL ACUTE CARE,OPEN,ST. MARY'S,42.1,-72.5,LEVEL II
0010002,MEMORIAL HOSPITAL,1 OAK ROAD,ELM CITY,MA,1102,(413) 555-0102,CRITICAL ACCESS,OPEN,ST. MARY'S,-999,-999,NOT DESIGNATED
0010003,MEMORIAL HOSPITAL,1 OAK ROAD,FIR LAKE,VT,5001,(802) 555-0103,GENERAL ACUTE CARE,OPEN,ORANGE,43.6,-72.3,NOT AVAILABLE
0010004,BIRCH HOSPITAL,4 PINE WAY,ASH,MA,1364,NOT AVAILABLE,GENERAL ACUTE CARE,CLOSED,ORANGE,42.5,-72.3,NOT AVAILABLE
0010005,QUIET PINES,12 SOUTH MAIN STREET,ELM CITY,MA,1101,NOT AVAILABLE,PSYCHIATRIC,OPEN,ST. MARY'S,42.1,-72.5,NOT AVAILABLE
";

const CMS: &str = "\
Facility ID,Facility Name,Address,City/Town,State,ZIP Code,Telephone Number,Hospital Type,Emergency Services
022001,CEDAR HILL MEDICAL CENTER,12 S MAIN ST,ELM CITY,MA,01101,(413) 555-0101,Acute Care Hospitals,Yes
022002,MEMORIAL HOSPITAL,PO BOX 7,FIR LAKE,VT,05009,(802) 555-0199,Acute Care Hospitals,Yes
022003,LARCH SURGICAL,9 BAY ST,ASH,MA,01364,(413) 555-0109,Acute Care Hospitals,No
022004,QUIET PINES,12 S MAIN ST,ELM CITY,MA,01101,(413) 555-0105,Psychiatric,Yes
";

fn roster(file: &str) -> Roster {
    read(file.as_bytes(), &Filter::default()).unwrap()
}

fn hospitals(file: &str) -> Vec<Hospital> {
    roster(file).entries.into_iter().map(|entry| entry.hospital).collect()
}

fn ids(hospitals: &[Hospital]) -> Vec<&str> {
    hospitals.iter().map(|hospital| hospital.id.as_str()).collect()
}

fn tags(hospital: &Hospital) -> String {
    itertools::join(&hospital.tags, " ")
}
