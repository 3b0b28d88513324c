//! TLS in front of a loopback server, with a chain of RSA 2048 certificates as AWS's endpoints have.

use std::fs;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;

use tempfile::TempDir;
use tokio::io;
use tokio::net::{TcpSocket, TcpStream};
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};

/// Room for a whole surge to connect at once.
const BACKLOG: u32 = 4096;
const CHAIN: [&str; 3] = [
    "-subj /CN=root -keyout root.key -out root.pem",
    "-subj /CN=issuer -keyout issuer.key -out issuer.pem -CA root.pem -CAkey root.key",
    "-subj /CN=server -keyout server.key -out server.pem -CA issuer.pem -CAkey issuer.key \
     -addext basicConstraints=critical,CA:FALSE -addext subjectAltName=IP:127.0.0.1",
];

/// A certificate authority that lives for one run, and its fronts, which stop when it is dropped.
pub struct Tls {
    folder: TempDir,
    acceptor: TlsAcceptor,
    fronts: JoinSet<()>,
}

impl Tls {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let file = |name: &str| folder.path().join(name);
        for certificate in CHAIN {
            let arguments = format!("req -x509 -newkey rsa:2048 -noenc -days 2 {certificate}");
            let made = Command::new("openssl").args(arguments.split(' ')).current_dir(&folder).output();
            let made = made.expect("openssl runs");
            assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        }
        let system = openssl_probe::probe().cert_file.expect("a bundle of root certificates");
        let roots = [system, file("root.pem")].map(|path| fs::read_to_string(path).expect("certificates"));
        fs::write(file("bundle.pem"), roots.join("\n")).expect("the temporary folder is writable");

        let chain = ["server.pem", "issuer.pem"].map(|name| CertificateDer::from_pem_file(file(name)).expect("PEM"));
        let key = PrivateKeyDer::from_pem_file(file("server.key")).expect("PEM");
        let config = ServerConfig::builder_with_provider(Arc::new(crypto::aws_lc_rs::default_provider()))
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_no_client_auth().with_single_cert(chain.into(), key))
            .expect("a TLS configuration");
        Self { folder, acceptor: Arc::new(config).into(), fronts: JoinSet::new() }
    }

    /// The authority's own certificate.
    pub fn root(&self) -> PathBuf {
        self.folder.path().join("root.pem")
    }

    /// Every root certificate of this system, and then the authority's.
    pub fn bundle(&self) -> PathBuf {
        self.folder.path().join("bundle.pem")
    }

    /// The `https` address of a new front for the server at this `http` address.
    pub fn front(&mut self, url: &str) -> String {
        let server: SocketAddr = url.trim_start_matches("http://").parse().expect("an address and a port");
        let socket = TcpSocket::new_v4().expect("a socket");
        socket.bind((Ipv4Addr::LOCALHOST, 0).into()).expect("a free loopback port");
        let (listener, acceptor) = (socket.listen(BACKLOG).expect("a listening socket"), self.acceptor.clone());
        let address = listener.local_addr().expect("the listener's address");
        self.fronts.spawn(async move {
            loop {
                let (client, _) = listener.accept().await.expect("room for another connection");
                tokio::spawn(relay(acceptor.clone(), client, server));
            }
        });
        format!("https://{address}")
    }
}

async fn relay(acceptor: TlsAcceptor, client: TcpStream, server: SocketAddr) -> io::Result<()> {
    client.set_nodelay(true)?;
    let (mut client, mut server) = tokio::try_join!(acceptor.accept(client), TcpStream::connect(server))?;
    server.set_nodelay(true)?;
    io::copy_bidirectional(&mut client, &mut server).await.map(drop)
}
