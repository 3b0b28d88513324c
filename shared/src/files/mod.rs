//! Files in S3: taking them in (`incoming`) and handing them out (`outgoing`).

mod incoming;
mod kind;
mod outgoing;
mod photo;

use std::time::Duration;

use aws_config::{SdkConfig, retry::RetryConfig, timeout::TimeoutConfig};
use aws_sdk_s3::{
    Client,
    config::{Builder, RequestChecksumCalculation, ResponseChecksumValidation},
    presigning::PresigningConfig,
};
pub use incoming::{DirectUpload, Incoming, MAX_UPLOAD_BYTES};
pub use kind::FileKind;
pub use outgoing::Export;

use crate::{Error, Result, settings::Settings, store::Store};

/// Holds a file's own name, of which its key has only an ASCII likeness.
const NAME_METADATA: &str = "name";
const SIGNATURE_LIFE: Duration = Duration::from_secs(600);

pub struct Files {
    client: Client,
    bucket: String,
    store: Store,
}

impl Files {
    pub(crate) fn new(settings: &Settings, aws: &SdkConfig, store: Store) -> Self {
        let mut config = Builder::from(aws)
            .retry_config(RetryConfig::standard().with_initial_backoff(Duration::from_millis(100)))
            .timeout_config(TimeoutConfig::builder().connect_timeout(Duration::from_secs(2)).build())
            // Otherwise a signed upload address would be bound to the checksum of an empty body.
            .request_checksum_calculation(RequestChecksumCalculation::WhenRequired)
            .response_checksum_validation(ResponseChecksumValidation::WhenRequired);
        if let Some(endpoint) = &settings.s3_endpoint {
            config = config.endpoint_url(endpoint).force_path_style(true);
        }
        Self { client: Client::from_conf(config.build()), bucket: settings.bucket.clone(), store }
    }

    /// Succeeds if the file is already gone.
    pub async fn delete(&self, path: &str) -> Result<()> {
        match self.client.delete_object().bucket(&self.bucket).key(path).send().await {
            Err(error) if !is_absent(&error) => Err(Error::unavailable(error)),
            _ => Ok(()),
        }
    }
}

fn is_absent(error: &impl aws_sdk_s3::error::ProvideErrorMetadata) -> bool {
    error.code() == Some("NoSuchKey")
}

fn signature() -> Result<PresigningConfig> {
    PresigningConfig::expires_in(SIGNATURE_LIFE).map_err(Error::internal)
}
