//! Nothing here connects or looks a name up.

use bayboard::outbox::channels::webhook::{AddressGuard, UrlError};

fn assert_permits(guard: &AddressGuard, expected: bool, addresses: &str) {
    for address in addresses.split_whitespace() {
        assert_eq!(guard.permits(address.parse().unwrap()), expected, "{address}");
    }
}

#[test]
fn internal_addresses_are_refused() {
    let addresses = "0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.0 100.127.255.255 127.0.0.1 127.255.0.1 169.254.0.1 172.16.0.0
        172.31.255.255 192.0.0.1 192.168.1.1 198.19.0.1 224.0.0.1 240.0.0.1 255.255.255.255
        :: ::1 ::10.0.0.1 ::ffff:10.0.0.1 ::ffff:11.0.0.1 64:ff9b::a00:1 2001::1 2001:db8::1 2002:a00:1::
        fc00::1 fd00::1 fe80::1 fec0::1 ff02::1";
    assert_permits(&AddressGuard::default(), false, addresses);
}

#[test]
fn their_public_neighbours_are_permitted() {
    let addresses = "9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255
        2001:200::1 2600::1";
    assert_permits(&AddressGuard::default(), true, addresses);
}

#[test]
fn the_operator_allows_a_range_and_no_more() {
    let guard =
        AddressGuard::new(vec!["10.1.0.0/16".parse().unwrap(), "fd00:1::/32".parse().unwrap()]);
    assert_permits(&guard, true, "10.1.2.3 ::ffff:10.1.2.3 fd00:1::5 11.0.0.1");
    assert_permits(&guard, false, "10.2.0.1 ::ffff:10.2.0.1 fd00:2::5 127.0.0.1");
    assert!(guard.check_url("http://10.1.2.3:8080/cad").is_ok());
}

#[test]
fn an_internal_address_is_refused_however_it_is_spelt() {
    for (host, address) in [
        ("127.0.0.1:8080", "127.0.0.1"),
        ("127.1", "127.0.0.1"),
        ("2130706433", "127.0.0.1"),
        ("0x0a.0.0.01", "10.0.0.1"),
        ("LOCALHOST.", "127.0.0.1"),
        ("cad.localhost", "127.0.0.1"),
        ("[::ffff:10.0.0.1]", "::ffff:10.0.0.1"),
    ] {
        let refusal = UrlError::Internal(address.parse().unwrap());
        assert_eq!(
            AddressGuard::default().check_url(&format!("http://{host}/")),
            Err(refusal),
            "{host}"
        );
    }
}

#[test]
fn only_a_plain_web_address_is_accepted() {
    let check = |typed: &str| AddressGuard::default().check_url(typed).map(String::from);
    assert_eq!(
        check(" https://Dispatch.test/in?key=1#top ").unwrap(),
        "https://dispatch.test/in?key=1"
    );
    for typed in ["", "dispatch.test", "ftp://dispatch.test/", "file:///notes", "https://"] {
        assert_eq!(check(typed), Err(UrlError::NotAWebAddress), "{typed}");
    }
    assert_eq!(check("https://user:password@dispatch.test/"), Err(UrlError::HasLogin));
    assert_eq!(
        check(&format!("https://dispatch.test/{}", "x".repeat(2000))),
        Err(UrlError::TooLong)
    );
}
