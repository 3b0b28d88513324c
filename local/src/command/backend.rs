//! Which table and bucket a command works on, and the settings that lead the functions there.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use aws_config::SdkConfig;
use ems::{Addresses, DataDir, Services};
use ems_shared::App;
use ems_shared::clock::Clock;
use ems_shared::mail::Mailer;
use ems_shared::settings::Settings;

const ANY_PORT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 0);

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Storage")]
pub struct Storage {
    /// The folder for the embedded store, files, mail and the generated secret
    #[arg(long, value_name = "DIR", default_value = ".ems")]
    pub data_dir: PathBuf,
    /// Use the local DynamoDB at this address in place of the embedded one
    #[arg(long, value_name = "URL", value_parser = plain_http)]
    dynamodb_endpoint: Option<String>,
    /// Use this deployed table with your AWS credentials; with --dynamodb-endpoint, the table's name there
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    table: Option<String>,
}

/// An open connection to the storage, and the engines if this process started them.
pub struct Backend {
    aws: SdkConfig,
    environment: Environment,
    services: Option<Services>,
}

/// The process's environment, under the settings that `ems` decides itself.
#[derive(Clone)]
pub struct Environment(HashMap<&'static str, String>);

impl Storage {
    pub fn is_deployed(&self) -> bool {
        self.table.is_some() && self.dynamodb_endpoint.is_none()
    }

    /// Runs a short command that needs the table alone.
    pub async fn with_table<T>(&self, work: impl AsyncFnOnce(&App) -> Result<T>) -> Result<T> {
        let backend = self.open_table().await?;
        let outcome = work(&backend.app(Mailer::Off).await?).await;
        backend.close().await;
        outcome
    }

    /// Shares the engines of a server that runs on the data folder, so that only one process has the store open.
    async fn open_table(&self) -> Result<Backend> {
        let environment = self.environment()?;
        if self.table.is_some() || self.dynamodb_endpoint.is_some() {
            return self.connect(environment, None).await;
        }
        match DataDir::open(&self.data_dir)?.running()? {
            Some(addresses) => self.connect(environment.with_engines(&addresses), None).await,
            None => self.start_engines(environment).await,
        }
    }

    /// Opens all that a server needs: the table, the bucket and a secret.
    pub async fn open_all(&self) -> Result<Backend> {
        let environment = self.environment()?.with_secret(&DataDir::open(&self.data_dir)?)?;
        if self.is_deployed() {
            // Bucket names are global, so the default one on AWS is a stranger's.
            ensure!(variable("BUCKET_NAME").is_some(), "serving a deployed table needs its bucket: set BUCKET_NAME");
            return self.connect(environment, None).await;
        }
        self.start_engines(environment).await
    }

    fn environment(&self) -> Result<Environment> {
        let environment = Environment::checked()?;
        Ok(match &self.table {
            Some(table) => environment.with("TABLE_NAME", table),
            None => environment,
        })
    }

    async fn start_engines(&self, environment: Environment) -> Result<Backend> {
        let settings = environment.settings()?;
        let services = Services::start(ANY_PORT, &self.data_dir, &settings.table, &settings.bucket).await?;
        self.connect(environment.with_engines(services.addresses()), Some(services)).await
    }

    async fn connect(&self, mut environment: Environment, services: Option<Services>) -> Result<Backend> {
        if let Some(endpoint) = &self.dynamodb_endpoint {
            ems::create_table(endpoint, &environment.settings()?.table).await?;
            environment = environment.with("DYNAMODB_ENDPOINT", endpoint);
        }
        let aws = if self.is_deployed() { aws_config::load_from_env().await } else { ems::local_aws_config() };
        ensure!(aws.region().is_some(), "--table needs the table's region: set AWS_REGION, or AWS_PROFILE");
        Ok(Backend { aws, environment, services })
    }
}

impl Backend {
    /// Makes mail link to the app at this address, unless a setting names another.
    pub fn reached_at(mut self, address: std::net::SocketAddr) -> Self {
        if self.environment.get("APP_URL").or_else(|| self.environment.get("PUBLIC_URL")).is_none() {
            self.environment = self.environment.with("APP_URL", format!("http://{address}/app"));
        }
        self
    }

    /// The application on the system clock, once its table has answered.
    pub async fn app(&self, mailer: Mailer) -> Result<App> {
        let settings = self.environment.settings()?;
        let clock = Clock::system(settings.zone.clone());
        let app = App::new(settings, self.aws.clone(), clock, mailer);
        app.store().ping().await.with_context(|| format!("cannot read the table {}", app.settings().table))?;
        Ok(app)
    }

    pub fn aws(&self) -> &SdkConfig {
        &self.aws
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    pub async fn close(self) {
        if let Some(services) = self.services {
            services.stop().await;
        }
    }
}

impl Environment {
    /// Fails on a bad setting, before anything is started or written.
    pub fn checked() -> Result<Self> {
        // Only flags choose the storage: a variable left in the shell must not redirect a command.
        let ignored = ["DYNAMODB_ENDPOINT", "S3_ENDPOINT", "JWT_SECRET_ARN", "OIDC_CLIENT_SECRET_ARN"];
        let environment = Self(ignored.into_iter().map(|name| (name, String::new())).collect());
        environment.settings()?;
        Ok(environment)
    }

    pub fn with(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.0.insert(name, value.into());
        self
    }

    pub fn with_engines(self, addresses: &Addresses) -> Self {
        self.with("DYNAMODB_ENDPOINT", addresses.dynamodb_url())
            .with("S3_ENDPOINT", addresses.s3_url())
            .with("TABLE_NAME", &addresses.table)
            .with("BUCKET_NAME", &addresses.bucket)
    }

    /// Falls back on the data folder's secret if the environment has none.
    pub fn with_secret(self, dir: &DataDir) -> Result<Self> {
        let secret = variable("JWT_SECRET").or_else(|| variable("secreteJwtString"));
        Ok(self.with("JWT_SECRET", secret.map_or_else(|| dir.secret(), Ok)?))
    }

    pub fn get(&self, name: &str) -> Option<String> {
        self.0.get(name).cloned().or_else(|| variable(name)).filter(|value| !value.is_empty())
    }

    pub fn settings(&self) -> Result<Settings> {
        Ok(Settings::from_lookup(|name| self.get(name))?)
    }
}

/// An environment variable; an empty one counts as unset.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn plain_http(text: &str) -> Result<String, &'static str> {
    super::web_address(text)
        .ok()
        .filter(|address| address.starts_with("http://"))
        .ok_or("expected an address such as http://127.0.0.1:8000; for a table on AWS, give --table alone")
}
