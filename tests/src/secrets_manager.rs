//! A loopback stand-in for Secrets Manager, which knows `GetSecretValue` and one secret.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use bytes::Bytes;
use serde_json::{Value, json};

use crate::loopback::Server;

/// The value for `JWT_SECRET_ARN`.
pub const SECRET_ARN: &str = "arn:aws:secretsmanager:us-east-1:123456789012:secret:ems-under-test";

#[derive(Clone, Debug)]
pub enum Secret {
    Stored {
        current: String,
        previous: Option<String>,
    },
    Missing,
    /// The caller's role may not read it.
    Denied,
}

impl Secret {
    /// A secret that has never been rotated.
    pub fn of(current: &str) -> Self {
        Self::Stored { current: current.to_owned(), previous: None }
    }
}

/// It stops when dropped.
pub struct SecretsManager {
    vault: Arc<Mutex<Vault>>,
    server: Server,
}

struct Vault {
    secret: Secret,
    reads: Vec<String>,
}

impl SecretsManager {
    pub fn start(secret: Secret) -> Self {
        let vault = Arc::new(Mutex::new(Vault { secret, reads: Vec::new() }));
        Self { server: Server::start(Router::new().fallback(get_secret_value).with_state(vault.clone())), vault }
    }

    /// The value for `AWS_ENDPOINT_URL`.
    pub fn url(&self) -> String {
        self.server.url()
    }

    pub fn set(&self, secret: Secret) {
        lock(&self.vault).secret = secret;
    }

    /// The version stage that each call so far has asked for.
    pub fn reads(&self) -> Vec<String> {
        lock(&self.vault).reads.clone()
    }
}

fn lock(vault: &Mutex<Vault>) -> MutexGuard<'_, Vault> {
    vault.lock().unwrap_or_else(PoisonError::into_inner)
}

async fn get_secret_value(State(vault): State<Arc<Mutex<Vault>>>, request: Bytes) -> impl IntoResponse {
    let request: Value = serde_json::from_slice(&request).unwrap_or_default();
    let (stage, mut vault) = (request["VersionStage"].as_str().unwrap_or("AWSCURRENT"), lock(&vault));
    vault.reads.push(stage.to_owned());
    let found = match (&vault.secret, stage) {
        (Secret::Denied, _) => Err("AccessDeniedException"),
        _ if request["SecretId"] != SECRET_ARN => Err("ResourceNotFoundException"),
        (Secret::Stored { current: value, .. }, "AWSCURRENT")
        | (Secret::Stored { previous: Some(value), .. }, "AWSPREVIOUS") => Ok(value),
        _ => Err("ResourceNotFoundException"),
    };
    let (status, body) = match found {
        Ok(value) => (StatusCode::OK, json!({ "ARN": SECRET_ARN, "SecretString": value, "VersionStages": [stage] })),
        Err(kind) => (StatusCode::BAD_REQUEST, json!({ "__type": kind, "Message": "The secret cannot be read." })),
    };
    (status, [(header::CONTENT_TYPE, "application/x-amz-json-1.1")], body.to_string())
}
