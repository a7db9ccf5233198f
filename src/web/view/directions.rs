use crate::{rules::facts::Hospital, urls::with_query};

/// A link that opens a map on any phone. It names the hospital's place, and never the crew's.
pub fn directions(hospital: &Hospital) -> Option<String> {
    let position =
        hospital.latitude.zip(hospital.longitude).map(|(north, east)| format!("{north},{east}"));
    let address = || Some(format!("{}, {}", hospital.name, hospital.address.as_ref()?));
    let query = [("api", "1".to_owned()), ("destination", position.or_else(address)?)];
    Some(with_query("https://www.google.com/maps/dir/", query))
}
