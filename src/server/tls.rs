//! The certificate and key, which are read again when their files change.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::{ClientHello, ResolvesServerCert};
use tokio_rustls::rustls::sign::CertifiedKey;
use tokio_rustls::rustls::{self, ServerConfig};

/// PEM files: the certificate followed by its chain, and the private key.
#[derive(Debug)]
pub(crate) struct TlsFiles {
    pub(crate) cert: PathBuf,
    pub(crate) key: PathBuf,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum TlsError {
    #[error("{} holds no {what} in PEM form", file.display())]
    Missing { what: &'static str, file: PathBuf },
    #[error("cannot read the {what} in {}: {cause}", file.display())]
    Unreadable { what: &'static str, file: PathBuf, cause: String },
    #[error("the key in {} does not belong to the first certificate in {}", key.display(), cert.display())]
    Mismatch { cert: PathBuf, key: PathBuf },
    #[error("cannot use the certificate and key: {0}")]
    Unusable(#[from] rustls::Error),
}

#[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds with a C compiler alone")]
pub(crate) fn crypto_provider() -> CryptoProvider {
    ring::default_provider()
}

fn pem_error(what: &'static str, file: &Path, error: pem::Error) -> TlsError {
    let file = file.to_owned();
    match error {
        pem::Error::NoItemsFound => TlsError::Missing { what, file },
        pem::Error::Io(error) => TlsError::Unreadable { what, file, cause: error.to_string() },
        _ => TlsError::Unreadable { what, file, cause: "its PEM text is damaged or cut short".to_owned() },
    }
}

/// Every certificate in a PEM file, of which there must be one at least.
pub(crate) fn read_certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    CertificateDer::pem_file_iter(file)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .and_then(|chain| if chain.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(chain) })
        .map_err(|error| pem_error("certificate", file, error))
}

type Modified = [Option<SystemTime>; 2];

impl TlsFiles {
    pub(super) fn acceptor(self) -> Result<TlsAcceptor, TlsError> {
        let current = Mutex::new((self.modified(), self.read()?));
        let config = ServerConfig::builder_with_provider(Arc::new(crypto_provider()))
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(ReloadingCertificate { files: self, current }));
        Ok(Arc::new(config).into())
    }

    fn modified(&self) -> Modified {
        [&self.cert, &self.key].map(|file| file.metadata().and_then(|metadata| metadata.modified()).ok())
    }

    fn read(&self) -> Result<Arc<CertifiedKey>, TlsError> {
        let chain = read_certificates(&self.cert)?;
        let key = PrivateKeyDer::from_pem_file(&self.key)
            .map_err(|error| pem_error("unencrypted private key", &self.key, error))?;
        CertifiedKey::from_der(chain, key, &crypto_provider()).map(Arc::new).map_err(|error| match error {
            rustls::Error::InconsistentKeys(_) => TlsError::Mismatch { cert: self.cert.clone(), key: self.key.clone() },
            error => error.into(),
        })
    }
}

#[derive(Debug)]
struct ReloadingCertificate {
    files: TlsFiles,
    current: Mutex<(Modified, Arc<CertifiedKey>)>,
}

impl ResolvesServerCert for ReloadingCertificate {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        let (modified, mut current) = (self.files.modified(), self.current.lock());
        if std::mem::replace(&mut current.0, modified) != modified {
            match self.files.read() {
                Ok(renewed) => current.1 = renewed,
                Err(error) => tracing::warn!("{error}; the previous certificate stays in use"),
            }
        }
        Some(Arc::clone(&current.1))
    }
}
