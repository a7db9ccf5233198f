//! What a hospital's IT review asks about.

mod audit;
mod browsers;
mod hospital_admin;
mod redaction;
mod second_factor;
mod single_sign_on;
mod tokens;

use bayboard::{
    actions::sign_in::rules,
    rules::facts::{Provider, SignInRules},
    values::{ProviderId, Role},
};

use crate::support::{Page, Person, Region};

pub fn provider(id: i64, issuer: &str) -> Provider {
    Provider {
        id: ProviderId(id),
        name: format!("Health system {id}"),
        issuer: issuer.to_owned(),
        client_id: "bayboard".to_owned(),
        client_secret: Some("a secret + a sign".into()),
        has_second_factor: false,
    }
}

fn require_second_factor(region: &Region, role: Role) {
    region.act(|tx| {
        rules::set(tx, SignInRules { second_factor: [role].into(), ..SignInRules::default() })
    });
}

/// Somebody's authenticator app, and the recovery codes that they kept.
struct Phone {
    key: String,
    recovery_codes: Vec<String>,
}

impl Phone {
    /// From the page that offers the key.
    fn scan(region: &Region, offer: &Page) -> Self {
        let mut phone =
            Self { key: offer.text("#key").replace(' ', ""), recovery_codes: Vec::new() };
        phone.recovery_codes = offer
            .form("authenticator")
            .set("_code", &phone.code(region))
            .submit()
            .texts("#recovery-codes li");
        region.wait("30s");
        phone
    }

    fn of(region: &Region, person: &Person) -> Self {
        Self::scan(region, &person.get("/account").follow("Set up an authenticator app"))
    }

    fn code(&self, region: &Region) -> String {
        let key = totp_rs::Secret::try_from_base32(&self.key).unwrap();
        let seconds = region.site.app.clock.now().utc().timestamp().unsigned_abs();
        totp_rs::Builder::new().with_secret(key).build().unwrap().generate(seconds).to_string()
    }
}
