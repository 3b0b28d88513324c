//! The functions as `template.yaml` runs them: release processes that reach DynamoDB and Secrets Manager over TLS.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::path::PathBuf;

use ems_tests::{
    JWT_SECRET, LambdaProcess, PASSWORD, SECRET_ARN, Secret, SecretsManager, TestApp, User, binary, template,
    workspace_root,
};
use futures::{StreamExt, stream};
use jiff::Timestamp;
use tokio::process::Command;

use crate::tls::Tls;

/// The function's binary: what `sam build` made if `SAM_ARTIFACTS` names its folder, and otherwise cargo's.
pub fn program(function: &str) -> PathBuf {
    let Some(artifacts) = std::env::var_os("SAM_ARTIFACTS") else { return binary(function) };
    let mut resources = template::document()["Resources"].as_object().into_iter().flatten();
    let (id, _) = resources.find(|(_, resource)| *resource == template::function(function)).expect("a function");
    workspace_root().join(artifacts).join(id).join("bootstrap")
}

/// The way from a function to the table.
#[derive(Clone, Copy)]
pub enum Via {
    /// For timing the function itself.
    Engine,
    /// For faults and the meter.
    Proxy,
}

/// A [`TestApp`] in real time, since the binaries follow the system's clock, and what they need around it.
pub struct Stack {
    app: TestApp,
    pub secrets: SecretsManager,
    pub tls: Tls,
    table_url: String,
    secrets_url: String,
}

impl Stack {
    pub async fn start(via: Via) -> Self {
        let app = TestApp::setup().at(Timestamp::now()).start().await;
        let (secrets, mut tls) = (SecretsManager::start(Secret::of(JWT_SECRET)), Tls::new());
        let table = match via {
            Via::Engine => app.direct().settings().dynamodb_endpoint.clone().expect("the engine's address"),
            Via::Proxy => app.proxy().dynamodb_endpoint(),
        };
        Self { table_url: tls.front(&table), secrets_url: tls.front(&secrets.url()), app, secrets, tls }
    }

    pub fn variables(&self, function: &str) -> BTreeMap<String, String> {
        let mut variables = self.app.environment(function);
        // Nothing stands in for SES, so a worker's process does its jobs without sending their mail.
        variables.retain(|name, _| !["JWT_SECRET", "MAIL_FROM"].contains(&name.as_str()));
        let deployed = [
            ("DYNAMODB_ENDPOINT", self.table_url.clone()),
            ("S3_ENDPOINT", self.direct().settings().s3_endpoint.clone().expect("the engine's address")),
            // The proxy knows a function by this, and each of SAM's artifacts is named `bootstrap`.
            ("AWS_SESSION_TOKEN", function.to_owned()),
            ("JWT_SECRET_ARN", SECRET_ARN.to_owned()),
            ("AWS_ENDPOINT_URL", self.secrets_url.clone()),
            // The template names Amazon Linux's bundle.
            ("SSL_CERT_FILE", self.tls.bundle().display().to_string()),
        ];
        variables.extend(deployed.map(|(name, value)| (name.to_owned(), value)));
        variables
    }

    /// A cold process.
    pub fn process(&self, function: &str) -> LambdaProcess {
        LambdaProcess::start(program(function), self.variables(function))
    }

    /// A cold process that yields to the stand-ins. As equals, hundreds would leave the table and its TLS a sliver
    /// of the machine, whereas DynamoDB shares no core with its callers.
    pub fn one_of_many(&self, function: &str) -> LambdaProcess {
        let mut command = Command::new("nice");
        command.args(["-n", "19"]).arg(program(function));
        LambdaProcess::start_command(command, self.variables(function))
    }

    /// New students, each with the token of a real login.
    pub async fn logged_in(&self, count: usize) -> Vec<User> {
        let log_in = async |_| self.log_in(&self.student().await.email, PASSWORD).await;
        stream::iter(0..count).map(log_in).buffered(8).collect().await
    }
}

impl Deref for Stack {
    type Target = TestApp;

    fn deref(&self) -> &TestApp {
        &self.app
    }
}
