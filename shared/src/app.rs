//! Everything that a handler may need, built once per process.

use std::sync::{Arc, OnceLock};

use aws_config::SdkConfig;

use crate::{
    Result,
    auth::{Keyring, Passwords},
    clock::Clock,
    files::Files,
    mail::Mailer,
    settings::Settings,
    store::Store,
};

#[derive(Clone)]
pub struct App(Arc<Parts>);

struct Parts {
    settings: Settings,
    aws: SdkConfig,
    store: Store,
    keyring: Keyring,
    passwords: Passwords,
    mailer: Mailer,
    files: OnceLock<Files>,
}

impl App {
    pub fn new(settings: Settings, aws: SdkConfig, clock: Clock, mailer: Mailer) -> Self {
        Self(Arc::new(Parts {
            keyring: Keyring::new(&settings, &aws),
            store: Store::new(&settings, &aws, clock),
            passwords: Passwords::new(settings.bcrypt_cost),
            files: OnceLock::new(),
            settings,
            aws,
            mailer,
        }))
    }

    /// Fetches the secret that signs tokens, unless it is in hand. It fails if the secret is missing or short.
    pub async fn load_keys(&self) -> Result<()> {
        self.0.keyring.keys().await.map(drop)
    }

    pub fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub fn store(&self) -> &Store {
        &self.0.store
    }

    pub fn clock(&self) -> &Clock {
        self.0.store.clock()
    }

    pub fn passwords(&self) -> &Passwords {
        &self.0.passwords
    }

    pub fn mailer(&self) -> &Mailer {
        &self.0.mailer
    }

    /// Built on first use, so that the linker leaves the S3 client out of binaries that never call this.
    pub fn files(&self) -> &Files {
        self.0.files.get_or_init(|| Files::new(&self.0.settings, &self.0.aws, self.0.store.clone()))
    }

    pub(crate) fn keyring(&self) -> &Keyring {
        &self.0.keyring
    }
}
