//! The secrets that sign tokens, from the environment or from Secrets Manager.
//!
//! Secrets Manager is asked only by a request that needs a secret. A read in the background would take a guest's
//! processor time, and Lambda would freeze it halfway.

use std::{
    sync::{Arc, OnceLock},
    time::{Duration, Instant},
};

use aws_config::{SdkConfig, timeout::TimeoutConfig};
use aws_sdk_secretsmanager::{Client, config::Builder, operation::get_secret_value::GetSecretValueError};
use futures::try_join;
use secrecy::{ExposeSecret, SecretString};
use tokio::sync::Mutex;

use crate::{Error, Result, settings::Settings};

pub(crate) const MIN_SECRET_BYTES: usize = 32;
/// A secret that has been rotated out stops verifying within this time.
const MAX_AGE: Duration = Duration::from_secs(300);
/// Bad signatures cause at most one re-read in this time.
const MIN_AGE: Duration = Duration::from_secs(1);
/// The SDK makes three attempts, and the request must still answer before the gateway gives up.
const ATTEMPT_TIMEOUT: Duration = Duration::from_secs(3);

pub(crate) struct Keys {
    pub current: SecretString,
    previous: Option<SecretString>,
}

impl Keys {
    /// Every secret that verifies, the one that signs first.
    pub fn all(&self) -> impl Iterator<Item = &SecretString> {
        std::iter::once(&self.current).chain(&self.previous)
    }
}

pub(crate) enum Keyring {
    Fixed(Arc<Keys>),
    Managed(Box<ManagedSecret>),
    Unset,
}

pub(crate) struct ManagedSecret {
    aws: SdkConfig,
    client: OnceLock<Client>,
    arn: String,
    last_read: Mutex<Option<Reading>>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Versions {
    Current,
    CurrentAndPrevious,
}

struct Reading {
    keys: Arc<Keys>,
    versions: Versions,
    at: Instant,
}

impl Keyring {
    pub fn new(settings: &Settings, aws: &SdkConfig) -> Self {
        match (settings.jwt_secret.clone(), settings.jwt_secret_arn.clone()) {
            (Some(current), _) => {
                Self::Fixed(Arc::new(Keys { current, previous: settings.jwt_previous_secret.clone() }))
            }
            (None, Some(arn)) => Self::Managed(Box::new(ManagedSecret {
                aws: aws.clone(),
                client: OnceLock::new(),
                arn,
                last_read: Mutex::default(),
            })),
            (None, None) => Self::Unset,
        }
    }

    /// The secret that signs. The previous one may be missing until [`latest_keys`](Self::latest_keys) has read it.
    pub async fn keys(&self) -> Result<Arc<Keys>> {
        self.no_older_than(MAX_AGE, Versions::Current).await
    }

    /// For a token that no known secret verifies: it may be from before a rotation, or from a process that started
    /// after one.
    pub async fn latest_keys(&self) -> Result<Arc<Keys>> {
        self.no_older_than(MIN_AGE, Versions::CurrentAndPrevious).await
    }

    async fn no_older_than(&self, age: Duration, wanted: Versions) -> Result<Arc<Keys>> {
        match self {
            Self::Fixed(keys) => Ok(keys.clone()),
            Self::Managed(secret) => Box::pin(secret.no_older_than(age, wanted)).await,
            Self::Unset => Err(Error::internal("JWT_SECRET or JWT_SECRET_ARN must be set")),
        }
    }
}

impl ManagedSecret {
    async fn no_older_than(&self, age: Duration, wanted: Versions) -> Result<Arc<Keys>> {
        let mut last_read = self.last_read.lock().await;
        let (keys, versions) = match last_read.as_ref().filter(|last| last.versions >= wanted) {
            Some(last) if last.at.elapsed() < age => return Ok(last.keys.clone()),
            // An outage of Secrets Manager is no reason to stop serving with the secrets in hand.
            Some(last) => {
                let keys = self.read(last.versions).await.unwrap_or_else(|error| {
                    tracing::error!(%error, "keeping the secrets read earlier");
                    last.keys.clone()
                });
                (keys, last.versions)
            }
            // With a version unread, a good token cannot be told from a bad one, so a failure is the request's too.
            None => (self.read(wanted).await?, wanted),
        };
        *last_read = Some(Reading { keys: keys.clone(), versions, at: Instant::now() });
        Ok(keys)
    }

    async fn read(&self, versions: Versions) -> Result<Arc<Keys>> {
        let previous = async {
            match versions {
                Versions::Current => Ok(None),
                Versions::CurrentAndPrevious => self.stage("AWSPREVIOUS").await,
            }
        };
        let (current, previous) = try_join!(self.stage("AWSCURRENT"), previous)?;
        let usable = |secret: &SecretString| secret.expose_secret().len() >= MIN_SECRET_BYTES;
        let unusable = format!("JWT_SECRET_ARN must name a secret of at least {MIN_SECRET_BYTES} bytes");
        let current = current.filter(usable).ok_or(Error::Internal(unusable))?;
        Ok(Arc::new(Keys { current, previous: previous.filter(usable) }))
    }

    fn client(&self) -> &Client {
        self.client.get_or_init(|| client(&self.aws))
    }

    async fn stage(&self, stage: &str) -> Result<Option<SecretString>> {
        match self.client().get_secret_value().secret_id(&self.arn).version_stage(stage).send().await {
            Ok(version) => Ok(version.secret_string.map(SecretString::from)),
            Err(error)
                if error.as_service_error().is_some_and(GetSecretValueError::is_resource_not_found_exception) =>
            {
                Ok(None)
            }
            Err(error) => Err(match Error::unavailable(error) {
                Error::Unavailable(cause) => Error::Unavailable(format!("cannot read JWT_SECRET_ARN: {cause}")),
                other => other,
            }),
        }
    }
}

/// The current value of any other secret.
pub(super) async fn read_secret(aws: &SdkConfig, arn: &str) -> Result<SecretString> {
    let version = client(aws).get_secret_value().secret_id(arn).send().await.map_err(Error::unavailable)?;
    version.secret_string.map(SecretString::from).ok_or_else(|| Error::Internal(format!("{arn} holds no text")))
}

fn client(aws: &SdkConfig) -> Client {
    let timeouts = TimeoutConfig::builder().operation_attempt_timeout(ATTEMPT_TIMEOUT).build();
    Client::from_conf(Builder::from(aws).timeout_config(timeouts).build())
}
