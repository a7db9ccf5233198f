use std::{
    fs,
    os::unix::fs::PermissionsExt,
    path::Path,
    process::{Child, Command},
};

use tempfile::TempDir;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::{Instance, PATIENCE, eventually, from_the_guide, run, terminate};

/// nginx, on the configuration in the operator's guide with only its addresses and paths replaced.
pub struct Nginx {
    folder: TempDir,
    master: Child,
}

const MAKE_CERTIFICATE: &str = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=127.0.0.1 \
    -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE \
    -keyout board.key -out board.pem";

impl Nginx {
    pub fn start(port: u16, instances: &[Instance; 2]) -> Self {
        // Its workers give up root, and must still reach the folder.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o755)).unwrap();
        run(Command::new("openssl").args(MAKE_CERTIFICATE.split(' ')).current_dir(folder.path()));
        let here = format!("{}/", folder.path().display());
        let [first, second] = instances.each_ref().map(|one| one.url.replace("http://", ""));
        let configuration = from_the_guide(
            "nginx",
            &[
                ("listen 443", &format!("listen 127.0.0.1:{port}")),
                ("10.0.0.11:8080", &first),
                ("10.0.0.12:8080", &second),
                ("/etc/ssl/bayboard/", &here),
                ("/var/log/nginx/", &here),
                ("/var/lib/nginx/", &here),
                ("/run/", &here),
            ],
        );
        fs::write(folder.path().join("nginx.conf"), configuration).unwrap();
        // Debian keeps it off an ordinary user's `PATH`.
        let program = Some("/usr/sbin/nginx").filter(|path| Path::new(path).exists());
        let master = Command::new(program.unwrap_or("nginx"))
            .args(["-e", "stderr", "-g", "daemon off;", "-c", &format!("{here}nginx.conf")])
            .spawn()
            .expect("nginx is installed");
        let mut nginx = Self { folder, master };
        eventually("nginx listens", || {
            assert!(nginx.master.try_wait().unwrap().is_none(), "nginx did not start");
            nginx.folder.path().join("nginx.pid").exists()
        });
        nginx
    }

    /// Trusts this server's certificate and no other.
    pub fn client(&self) -> ureq::Agent {
        let pem = fs::read(self.folder.path().join("board.pem")).unwrap();
        let roots = RootCerts::new_with_certs(&[Certificate::from_pem(&pem).unwrap()]);
        ureq::Agent::config_builder()
            .tls_config(TlsConfig::builder().root_certs(roots).build())
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .timeout_global(Some(PATIENCE))
            .build()
            .into()
    }

    pub fn logs(&self) -> String {
        let read = |name| fs::read_to_string(self.folder.path().join(name)).unwrap();
        read("access.log") + &read("error.log")
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        // Killing the master would leave its workers running.
        if matches!(self.master.try_wait(), Ok(None)) {
            terminate(&self.master);
            let _ = self.master.wait();
        }
    }
}
