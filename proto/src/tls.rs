//! The private channel under gRPC.
//!
//! A worker opens TLS 1.3, trusting only the certificate of its access file, and sends the secret.
//! The coordinator answers with one byte. HTTP/2 starts only if that is [`ADMITTED`], so a stranger
//! reaches no parser but TLS's. Every version of polyfleet must keep this exchange, or a mismatch
//! of versions could not be reported. ALPN does not name `h2`, as HTTP/2 is not what follows the
//! handshake.

use crate::WINDOW_BYTES;
use crate::access::{Access, Secret, read_versioned, write_versioned};
use hyper_util::rt::TokioIo;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::version::TLS13;
use rustls::{ClientConfig, RootCertStore, ServerConfig};
use serde::{Deserialize, Serialize};
use std::io;
use std::net::Shutdown;
use std::path::Path;
use std::sync::Arc;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio_rustls::{TlsAcceptor, TlsConnector};
use tonic::transport::{Channel, Endpoint};

/// Every certificate has this name, because a run is known by its key and may move between hosts.
const NAME: &str = "polyfleet";

const ADMITTED: u8 = 1;
const REFUSED: u8 = 0;

/// The coordinator's end of a connection whose peer has shown the secret.
pub type AuthenticatedStream = tokio_rustls::server::TlsStream<TcpStream>;

/// The content of `key.json`. The file outlives a coordinator, so that copies of the access file
/// stay valid when the run is resumed.
#[derive(Serialize, Deserialize)]
struct Credentials {
    secret: Secret,
    #[serde(with = "hex")]
    certificate: Vec<u8>,
    /// The certificate's private key, in PKCS #8.
    #[serde(with = "hex")]
    key: Vec<u8>,
}

impl Credentials {
    /// The certificate is valid from 1975 to 4096, so the nodes' clocks do not matter.
    fn generate() -> io::Result<Self> {
        let mut secret = Secret::default();
        let filled = provider().secure_random.fill(&mut secret.0);
        filled.map_err(|_| io::Error::other("the system gives no random bytes"))?;
        let self_signed = || {
            let key = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)?;
            let certificate = rcgen::CertificateParams::new([NAME.into()])?.self_signed(&key)?;
            Ok(Self { secret, certificate: certificate.der().to_vec(), key: key.serialize_der() })
        };
        self_signed().map_err(io::Error::other::<rcgen::Error>)
    }
}

/// The coordinator's side of the exchange: it shows the certificate, and checks the peer's secret.
pub struct Authenticator {
    acceptor: TlsAcceptor,
    pub certificate: Vec<u8>,
    pub secret: Secret,
}

impl Authenticator {
    /// Loads the key file at `path`. If that is absent or unusable, it writes one with a new key
    /// and a new secret.
    pub fn open(path: &Path) -> io::Result<Self> {
        if let Some(authenticator) =
            read_versioned(path).ok().flatten().and_then(|c| Self::new(&c).ok())
        {
            return Ok(authenticator);
        }
        let credentials = Credentials::generate()?;
        write_versioned(path, &credentials)?;
        Self::new(&credentials)
    }

    fn new(Credentials { secret, certificate, key }: &Credentials) -> io::Result<Self> {
        let key = PrivateKeyDer::Pkcs8(key.clone().into());
        let mut config = ServerConfig::builder_with_provider(provider())
            .with_protocol_versions(&[&TLS13])
            .map_err(io::Error::other)?
            .with_no_client_auth()
            .with_single_cert(vec![certificate.clone().into()], key)
            .map_err(io::Error::other)?;
        config.send_tls13_tickets = 0;
        let acceptor = Arc::new(config).into();
        Ok(Self { acceptor, certificate: certificate.clone(), secret: secret.clone() })
    }

    /// Does the TLS handshake, and succeeds if the peer then sends the secret. The caller must set
    /// a timeout.
    pub async fn admit(&self, socket: TcpStream) -> io::Result<AuthenticatedStream> {
        socket.set_nodelay(true)?;
        let mut stream = self.acceptor.accept(socket).await?;
        let mut offered = Secret::default();
        stream.read_exact(&mut offered.0).await?;
        let known = offered == self.secret;
        stream.write_u8(if known { ADMITTED } else { REFUSED }).await?;
        stream.flush().await?;
        known.then_some(stream).ok_or_else(|| io::Error::other("wrong secret"))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum DialError {
    #[error("{0}")]
    Unreachable(#[from] io::Error),
    #[error("what listens there does not have the certificate of the access file")]
    OtherRun,
    #[error("the certificate of the access file is damaged")]
    DamagedCertificate,
    #[error("the secret of the access file is wrong")]
    WrongSecret,
}

/// A worker's connection. Dropping it hangs up at once, also on a peer that has stopped reading.
pub struct Line {
    pub channel: Channel,
    socket: std::net::TcpStream,
}

impl Line {
    /// Connects to the coordinator of `access`, and shows it the secret. The caller must set a
    /// timeout.
    pub async fn dial(access: &Access) -> Result<Self, DialError> {
        let connector = trusting_only(&access.certificate)?;
        let socket = connect(access).await?.into_std()?;
        socket.set_nodelay(true)?;
        let name = ServerName::try_from(NAME).map_err(io::Error::other)?;
        let handshake = connector.connect(name, TcpStream::from_std(socket.try_clone()?)?);
        let mut stream = handshake.await.map_err(|error| {
            match error.get_ref().and_then(|cause| cause.downcast_ref()) {
                Some(rustls::Error::InvalidCertificate(_)) => DialError::OtherRun,
                _ => error.into(),
            }
        })?;
        stream.write_all(&access.secret.0).await?;
        stream.flush().await?;
        if stream.read_u8().await? != ADMITTED {
            return Err(DialError::WrongSecret);
        }

        // The connector yields this one stream, so tonic cannot reconnect without the exchange
        // above.
        let mut stream = Some(TokioIo::new(stream));
        let once = tower::service_fn(move |_| {
            std::future::ready(stream.take().ok_or(io::Error::from(io::ErrorKind::NotConnected)))
        });
        let endpoint = Endpoint::from_static("http://polyfleet")
            .initial_stream_window_size(WINDOW_BYTES)
            .initial_connection_window_size(WINDOW_BYTES);
        let channel = endpoint.connect_with_connector(once).await;
        Ok(Self { channel: channel.map_err(io::Error::other)?, socket })
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        drop(self.socket.shutdown(Shutdown::Both));
    }
}

fn trusting_only(certificate: &[u8]) -> Result<TlsConnector, DialError> {
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from(certificate)).map_err(|_| DialError::DamagedCertificate)?;
    let config = ClientConfig::builder_with_provider(provider())
        .with_protocol_versions(&[&TLS13])
        .map_err(io::Error::other)?
        .with_root_certificates(roots)
        .with_no_client_auth();
    Ok(Arc::new(config).into())
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but is small and builds fast")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// Tries all addresses of the host together: one that drops packets must not hide the others.
async fn connect(access: &Access) -> io::Result<TcpStream> {
    let mut attempts = JoinSet::new();
    for host in access.hosts() {
        for address in tokio::net::lookup_host((host, access.address.port())).await? {
            attempts.spawn(TcpStream::connect(address));
        }
    }
    let mut failure = io::Error::other("the host has no address");
    while let Some(attempt) = attempts.join_next().await {
        match attempt? {
            Ok(socket) => return Ok(socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}
