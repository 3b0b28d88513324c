//! One running copy of a function.

use std::ffi::OsStr;
use std::ops::Range;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use bytes::Bytes;
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::{Child, Command};
use tokio::task::JoinSet;

use super::gateway_answer;
use super::runtime_api::{RuntimeApi, TIMEOUT};
use crate::Answer;
use crate::logs::Log;
use crate::loopback::NOWHERE;

/// A function's process with a Runtime API of its own. It handles one event at a time, and is killed when dropped.
pub struct LambdaProcess {
    child: Child,
    pid: u32,
    api: RuntimeApi,
    output: Log,
    readers: JoinSet<()>,
}

impl LambdaProcess {
    /// Starts `binary` with what Lambda sets, then `environment`, and nothing inherited.
    ///
    /// The credentials are made up and `AWS_ENDPOINT_URL` is a closed loopback port, so no call can reach AWS.
    pub fn start<K, V>(binary: impl AsRef<Path>, environment: impl IntoIterator<Item = (K, V)>) -> Self
    where
        K: AsRef<OsStr>,
        V: AsRef<OsStr>,
    {
        Self::start_command(Command::new(binary.as_ref()), environment)
    }

    /// As [`start`](Self::start), for a function that takes arguments, such as a script and its interpreter.
    pub fn start_command<K, V>(mut command: Command, environment: impl IntoIterator<Item = (K, V)>) -> Self
    where
        K: AsRef<OsStr>,
        V: AsRef<OsStr>,
    {
        let api = RuntimeApi::start();
        let program = Path::new(command.as_std().get_program()).to_owned();
        let name = program.file_name().expect("a program has a name");
        let mut child = command
            .env_clear()
            .env("AWS_LAMBDA_RUNTIME_API", api.server.address.to_string())
            .env("AWS_LAMBDA_FUNCTION_NAME", name)
            .env("AWS_SESSION_TOKEN", name)
            .envs([
                ("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "256"),
                ("AWS_LAMBDA_FUNCTION_VERSION", "$LATEST"),
                ("AWS_REGION", ems::REGION),
                ("AWS_ACCESS_KEY_ID", ems::ACCESS_KEY),
                ("AWS_SECRET_ACCESS_KEY", ems::SECRET_KEY),
                ("AWS_ENDPOINT_URL", NOWHERE),
                ("AWS_EC2_METADATA_DISABLED", "true"),
            ])
            .envs(environment)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()
            .unwrap_or_else(|error| panic!("{} does not start: {error}", program.display()));

        let (output, mut readers) = (Log::default(), JoinSet::new());
        readers.spawn(copy(child.stdout.take().expect("stdout is piped"), output.clone()));
        readers.spawn(copy(child.stderr.take().expect("stderr is piped"), output.clone()));
        Self { pid: child.id().expect("the process has just started"), child, api, output, readers }
    }

    pub fn pid(&self) -> u32 {
        self.pid
    }

    /// What the process has written to stdout and stderr so far.
    pub fn output(&self) -> String {
        self.output.text()
    }

    /// The first line of output with these words. It waits, because a response can overtake the line about it.
    pub async fn logged(&self, words: &str) -> String {
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let output = self.output();
            if let Some(line) = output.split_inclusive('\n').find(|line| line.contains(words) && line.ends_with('\n')) {
                return line.to_owned();
            }
            assert!(Instant::now() < deadline, "{words} is not in {output}");
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    }

    /// From when the process was handed its latest event to when it responded.
    pub fn last_invocation(&self) -> Range<Instant> {
        self.api.invocation.borrow().clone()
    }

    /// Sends an API Gateway event, and reads the response as the gateway would.
    pub async fn call(&mut self, event: impl Into<Value>) -> Answer {
        let event = event.into();
        gateway_answer(&event, &self.invoke(&event).await)
    }

    /// The function's response to an event.
    pub async fn invoke(&mut self, event: &Value) -> Value {
        match self.try_invoke(event.to_string().into()).await {
            Ok(response) => serde_json::from_slice(&response).expect("a response is JSON"),
            Err(failure) => panic!("the invocation failed: {failure}\n{}", self.output()),
        }
    }

    /// The function's response, or else its error report or, if the process ended, all that it wrote.
    pub async fn try_invoke(&mut self, event: Bytes) -> Result<Bytes, String> {
        self.api.events.send(event).expect("the Runtime API runs");
        tokio::select! {
            biased;
            Some(outcome) = self.api.outcomes.recv() => {
                outcome.map_err(|report| String::from_utf8_lossy(&report).into_owned())
            }
            status = self.child.wait() => {
                while self.readers.join_next().await.is_some() {}
                Err(format!("the process ended ({}): {}", status.expect("an exit status"), self.output()))
            }
            () = tokio::time::sleep(TIMEOUT) => Err(format!("no response in {TIMEOUT:?}")),
        }
    }
}

async fn copy(mut pipe: impl AsyncRead + Unpin, output: Log) {
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = pipe.read(&mut buffer).await {
        output.append(&buffer[..length]);
    }
}
