//! Everything that a handler may need, built once per process.

use std::{
    sync::{Arc, Mutex, OnceLock, PoisonError},
    time::Duration,
};

use aws_config::{
    BehaviorVersion, Region, SdkConfig, environment::EnvironmentVariableCredentialsProvider, retry::RetryConfig,
    timeout::TimeoutConfig,
};
use aws_sdk_dynamodb::config::SharedCredentialsProvider;
use axum::http::Extensions;

use crate::{
    Result,
    auth::{Keyring, Passwords},
    clock::Clock,
    files::Files,
    mail::Mailer,
    settings::Settings,
    store::Store,
};

/// The SDK's usual one.
const CONNECT_TIMEOUT: Duration = Duration::from_millis(3100);

#[derive(Clone)]
pub struct App(Arc<Parts>);

struct Parts {
    settings: Settings,
    s3: SdkConfig,
    secrets: SdkConfig,
    store: Store,
    keyring: Keyring,
    passwords: Passwords,
    mailer: Mailer,
    files: OnceLock<Files>,
    kept: Mutex<Extensions>,
}

impl App {
    pub fn new(settings: Settings, aws: SdkConfig, clock: Clock, mailer: Mailer) -> Self {
        Self::with_services(settings, |_| aws.clone(), clock, mailer)
    }

    /// The app of a function's process, on the system's clock.
    pub fn on_lambda(settings: Settings, mailer: fn(&SdkConfig) -> Mailer) -> Self {
        let clock = Clock::system(settings.zone.clone());
        Self::with_services(settings, aws_from_env, clock, mailer(&aws_from_env("SESV2")))
    }

    fn with_services(settings: Settings, aws_for: impl Fn(&str) -> SdkConfig, clock: Clock, mailer: Mailer) -> Self {
        let secrets = aws_for("SECRETS_MANAGER");
        Self(Arc::new(Parts {
            keyring: Keyring::new(&settings, &secrets),
            store: Store::new(&settings, &aws_for("DYNAMODB"), clock),
            passwords: Passwords::new(settings.bcrypt_cost),
            files: OnceLock::new(),
            kept: Mutex::default(),
            s3: aws_for("S3"),
            secrets,
            settings,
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
        self.0.files.get_or_init(|| Files::new(&self.0.settings, &self.0.s3, self.0.store.clone()))
    }

    /// This process's one `T`, for what only one function needs to remember.
    pub fn kept<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        self.0.kept.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default::<Arc<T>>().clone()
    }

    pub(crate) fn secrets_manager(&self) -> &SdkConfig {
        &self.0.secrets
    }

    pub(crate) fn keyring(&self) -> &Keyring {
        &self.0.keyring
    }
}

/// The SDK's settings for one service, from its standard variables alone, which is where Lambda puts the region and
/// the credentials. `aws_config::defaults` would link a megabyte of profiles, STS and metadata clients.
fn aws_from_env(service: &str) -> SdkConfig {
    let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
    let is_on = |name| variable(name).is_some_and(|value| value.eq_ignore_ascii_case("true"));
    let mut aws = SdkConfig::builder()
        .behavior_version(BehaviorVersion::latest())
        .region(variable("AWS_REGION").or_else(|| variable("AWS_DEFAULT_REGION")).map(Region::new))
        .credentials_provider(SharedCredentialsProvider::new(EnvironmentVariableCredentialsProvider::new()))
        .retry_config(RetryConfig::standard())
        .timeout_config(TimeoutConfig::builder().connect_timeout(CONNECT_TIMEOUT).build())
        .use_fips(is_on("AWS_USE_FIPS_ENDPOINT"))
        .use_dual_stack(is_on("AWS_USE_DUALSTACK_ENDPOINT"));
    aws.set_endpoint_url(variable(&format!("AWS_ENDPOINT_URL_{service}")).or_else(|| variable("AWS_ENDPOINT_URL")));
    aws.build()
}
