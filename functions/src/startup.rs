//! What every binary does before its first invocation.

use std::process::ExitCode;

use aws_config::SdkConfig;
use ems_shared::{App, mail::Mailer, settings::Settings};
use lambda_runtime::Error;

/// Runs `serve` with an app made from the environment. A failure is logged and ends the process.
pub(crate) fn start(mailer: fn(&SdkConfig) -> Mailer, serve: impl AsyncFnOnce(App) -> Result<(), Error>) -> ExitCode {
    // The level is fixed because the SDK's debug lines hold whole items, password hashes included.
    tracing_subscriber::fmt().json().with_max_level(tracing::Level::INFO).with_span_list(false).init();
    let main = async { serve(App::on_lambda(Settings::from_env()?, mailer)).await };
    // One thread, since a function handles one request at a time.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    match runtime.map_err(Error::from).and_then(|runtime| runtime.block_on(main)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tracing::error!(%error, "cannot run");
            ExitCode::FAILURE
        }
    }
}
