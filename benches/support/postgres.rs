//! A region's copy on the PostgreSQL server that `BAYBOARD_TEST_POSTGRES` names.

use bayboard::{
    store::{self, Store},
    values::Secret,
};
use diesel::{Connection, PgConnection, connection::SimpleConnection};
use url::Url;

use super::region::Region;

/// Says so if there is none.
pub fn server() -> Option<Url> {
    let server = std::env::var("BAYBOARD_TEST_POSTGRES").ok();
    if server.is_none() {
        println!("Not run: set BAYBOARD_TEST_POSTGRES, like postgres://postgres@127.0.0.1:5432");
    }
    server.map(|url| url.parse().unwrap())
}

/// Dropped from the server too.
pub struct Database {
    pub url: Url,
    pub store: Store,
    admin: PgConnection,
}

impl Database {
    pub fn copy_of(region: &Region, server: &Url) -> Self {
        let name = format!("bayboard_bench_{}", &Secret::random().expose()[..16]);
        let [own, url] = ["postgres", &name].map(|name| server.join(&format!("/{name}")).unwrap());
        let mut admin = PgConnection::establish(own.as_str()).unwrap();
        admin.batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
        let location = url.as_str().parse().unwrap();
        store::copy(&region.app.store, &location).unwrap();
        Self { url, store: Store::open_existing(&location).unwrap(), admin }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let name = self.url.path().trim_start_matches('/');
        let _ = self.admin.batch_execute(&format!("DROP DATABASE {name} WITH (FORCE)"));
    }
}
