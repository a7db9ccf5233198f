//! Reading what another program sent.

use serde::de::DeserializeOwned;
use serde_json::Value;

/// The error is a sentence for that program's author, which names the field that is wrong.
pub fn read<T: DeserializeOwned>(value: &Value) -> Result<T, String> {
    serde_path_to_error::deserialize(value).map_err(|error| match error.path().to_string() {
        path if path == "." => format!("{}.", error.inner()),
        path => format!("`{path}`: {}.", error.inner()),
    })
}
