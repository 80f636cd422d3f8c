//! HTTP and TCP under TLS.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::sync::Arc;

use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use crate::server::{Server, connect, exchange};
use crate::support::equigraph;

const LISTEN: &str = "run --http 127.0.0.1:0 --listen tcp://127.0.0.1:0";

fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/tls/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn start(cert: impl AsRef<Path>, key: impl AsRef<Path>) -> Server {
    Server::start(&format!("{LISTEN} --tls-cert '{}' --tls-key '{}'", cert.as_ref().display(), key.as_ref().display()))
}

/// A client that trusts only this certificate.
fn encrypted(stream: TcpStream, trusted: &str) -> StreamOwned<ClientConnection, TcpStream> {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(fixture(trusted)).unwrap()).unwrap();
    #[expect(deprecated, reason = "the provider that the engine is built with")]
    let config = ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();
    StreamOwned::new(ClientConnection::new(Arc::new(config), "localhost".try_into().unwrap()).unwrap(), stream)
}

fn stats(server: &Server, trusted: &str) -> std::io::Result<String> {
    let (mut stream, mut reply) = (encrypted(connect(server.http()), trusted), String::new());
    stream.write_all(b"GET /v1/stats HTTP/1.0\r\n\r\n")?;
    stream.read_to_string(&mut reply).map(|_| reply)
}

#[test]
fn http_and_tcp_are_encrypted_and_plain_text_is_told_so() {
    let server = start(fixture("first.crt"), fixture("first.key"));
    assert_eq!(server.ready["tls"], true);
    let events = "{\"op\":\"edge\",\"src\":\"a\",\"dst\":\"b\"}\n".repeat(5000) + "{\"op\":\"sync\"}\n";
    assert_eq!(exchange(encrypted(server.socket(), "first.crt"), &events, 1)[0]["seq"], 5000);
    assert!(matches!(server.request("POST /v1/events", &[], "c d\n"), (400, cause) if cause.contains("https://")));
    assert!(exchange(server.socket(), "c d\n", 1)[0]["error"].to_string().contains("TLS"));
    assert!(stats(&server, "first.crt").unwrap().contains(r#""seq":5000"#));
}

#[test]
fn a_renewed_certificate_is_used_once_its_key_is_there() {
    let folder = tempfile::tempdir().unwrap();
    let [cert, key] = ["crt", "key"].map(|extension| folder.path().join(extension));
    let install = |name, to: &Path, seconds| {
        std::fs::write(to, std::fs::read(fixture(name)).unwrap()).unwrap();
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds);
        std::fs::File::options().write(true).open(to).unwrap().set_modified(time).unwrap();
    };
    install("first.crt", &cert, 1000);
    install("first.key", &key, 1000);
    let server = start(&cert, &key);
    install("second.crt", &cert, 2000);
    assert!(stats(&server, "first.crt").is_ok());
    install("second.key", &key, 2000);
    assert!(stats(&server, "second.crt").is_ok() && stats(&server, "first.crt").is_err());
}

#[test]
fn watch_speaks_tls_to_an_engine_that_it_trusts() {
    let server = start(fixture("first.crt"), fixture("first.key"));
    let watch = |options: String| equigraph(&format!("watch {} --view absent {options}", server.http()), "").stderr;
    assert!(watch(format!("--tls-ca '{}'", fixture("first.crt"))).contains("the engine has no view"));
    assert!(watch(format!("--tls-ca '{}'", fixture("second.crt"))).contains("cannot set up TLS"));
    assert!(watch(String::new()).contains("https://"));
}

#[test]
fn unusable_files_are_refused_by_name() {
    for (cert, key, cause) in [
        ("first.crt", "second.key", "second.key does not belong to"),
        ("first.key", "first.key", "first.key holds no certificate"),
        ("first.crt", "first.crt", "first.crt holds no unencrypted private key"),
        ("absent.crt", "first.key", "cannot read the certificate"),
    ] {
        let run = equigraph(&format!("{LISTEN} --tls-cert '{}' --tls-key '{}'", fixture(cert), fixture(key)), "");
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
    assert!(equigraph(&format!("{LISTEN} --tls-cert x"), "").stderr.contains("--tls-key"));
}
