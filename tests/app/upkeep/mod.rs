//! What keeps a region running on its own server.

mod acme;
mod backups;
mod doctor;
mod heartbeat;
mod https;
mod restored;
mod set_up;

use std::{
    io::{self, Read, Write},
    net::TcpStream,
    path::Path,
    sync::Arc,
};

use rcgen::{CertificateParams, CertifiedIssuer, KeyPair};
use rustls::{
    ClientConfig, ClientConnection, RootCertStore, StreamOwned,
    pki_types::{CertificateDer, pem::PemObject},
};

/// A name that is reserved for tests, and that no test looks up.
const HOST: &str = "board.example.test";

/// An invented certificate authority.
struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new() -> Self {
        let mut own = CertificateParams::default();
        own.distinguished_name.push(rcgen::DnType::CommonName, "Test authority");
        own.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
        Self(CertifiedIssuer::self_signed(own, KeyPair::generate().unwrap()).unwrap())
    }

    fn pem(&self) -> String {
        self.0.pem()
    }

    /// Writes `cert.pem` and `key.pem`.
    fn issue(&self, folder: &Path, host: &str, last_year: i32) {
        let (mut own, key) =
            (CertificateParams::new([host.to_owned()]).unwrap(), KeyPair::generate().unwrap());
        own.not_after = rcgen::date_time_ymd(last_year, 1, 20);
        std::fs::write(folder.join("cert.pem"), own.signed_by(&key, &self.0).unwrap().pem())
            .unwrap();
        std::fs::write(folder.join("key.pem"), key.serialize_pem()).unwrap();
    }
}

type Tls = StreamOwned<ClientConnection, TcpStream>;

/// Fails unless the server's certificate is for [`HOST`], from that authority.
fn connect(address: &str, authority: &str, protocol: &str) -> io::Result<Tls> {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(authority.as_bytes()).unwrap()).unwrap();
    let config = ClientConfig::builder_with_provider(Arc::new(
        rustls::crypto::aws_lc_rs::default_provider(),
    ));
    let mut config = config
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_root_certificates(roots)
        .with_no_client_auth();
    config.alpn_protocols = vec![protocol.into()];
    let session = ClientConnection::new(Arc::new(config), HOST.try_into().unwrap()).unwrap();
    let mut stream =
        StreamOwned::new(session, TcpStream::connect(address.rsplit('/').next().unwrap())?);
    while stream.conn.is_handshaking() {
        stream.conn.complete_io(&mut stream.sock)?;
    }
    Ok(stream)
}

/// The whole answer, with its head.
fn get(mut stream: Tls, path: &str) -> String {
    write!(stream, "GET {path} HTTP/1.1\r\nhost: {HOST}\r\nconnection: close\r\n\r\n").unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

fn certificate_of(stream: &Tls) -> Vec<u8> {
    stream.conn.peer_certificates().unwrap()[0].to_vec()
}
