//! The size of the binaries, and the time from starting one to its first answer, beside the baselines.

use std::path::PathBuf;
use std::time::Duration;

use ems_tests::{GatewayEvent, LambdaProcess, Secret, binary, workspace_root};
use serde_json::json;
use tokio::process::Command;

use crate::figures::{at_least, at_most, holds, median, percentile, timed};
use crate::memory::peak_megabytes;
use crate::stack::{Stack, Via, program};

const STARTS: usize = 60;
const AUTH_AND_EVENTS: [&str; 7] =
    ["register", "login", "account", "list-events", "get-event", "managed-events", "completed-events"];

pub fn sizes() {
    for function in AUTH_AND_EVENTS {
        let bytes = program(function).metadata().expect("the function is built").len();
        at_most(&format!("Binary MB: {function}"), bytes as f64 / 1e6, 14.0);
    }
}

/// The command lines of the bundled Node baselines. They name Node's own program, so that no wrapper is timed.
async fn node_baselines() -> [Vec<PathBuf>; 2] {
    let folder = workspace_root().join("tests/bench/node");
    let npm = async |arguments: &[&str]| {
        assert!(Command::new("npm").args(arguments).current_dir(&folder).status().await.expect("npm runs").success());
    };
    if !folder.join("node_modules/esbuild").exists() {
        npm(&["ci"]).await;
    }
    npm(&["run", "--silent", "bundle"]).await;
    let node = Command::new("node").args(["-p", "process.execPath"]).output().await.expect("node runs").stdout;
    let (node, bundles) = (String::from_utf8_lossy(&node), folder.join("node_modules/.cache/bundles"));
    ["baseline.cjs", "with-secret.cjs"].map(|script| vec![node.trim().into(), bundles.join(script)])
}

/// Beside SAM's artifacts, `BARE_RUST` can name a baseline that cargo-lambda built too.
fn bare_rust() -> PathBuf {
    std::env::var_os("BARE_RUST").map_or_else(|| binary("baseline"), |path| workspace_root().join(path))
}

/// The programs take turns, so that a slow moment of the machine hits them alike.
pub async fn cold_start() {
    let stack = Stack::start(Via::Engine).await;
    let (event, student) = (stack.event(&stack.organizer().await, json!({})).await, stack.logged_in(1).await);
    let guest = GatewayEvent::get(format!("/api/events/{event}"));
    let with_token = guest.clone().token(&student[0].token);
    let mut variables = stack.variables("get-event");
    // Node has the public roots built in, and would trust no bundle in their place.
    let bundle = variables.remove_entry("SSL_CERT_FILE").expect("a bundle");
    let root = ("NODE_EXTRA_CA_CERTS".to_owned(), stack.tls.root().display().to_string());
    let [node, node_with_secret] = node_baselines().await;
    let subjects = [
        ("get-event, guest", vec![program("get-event")], &guest, &bundle),
        ("bare Rust", vec![bare_rust()], &guest, &bundle),
        ("Node", node, &guest, &root),
        ("get-event, token", vec![program("get-event")], &with_token, &bundle),
        ("Node with the secret", node_with_secret, &with_token, &root),
    ];

    let mut samples = [(); 5].map(|()| (Vec::new(), Vec::new(), 0));
    for _ in 0..STARTS {
        for ((_, line, request, (name, roots)), (times, memory, reads)) in subjects.iter().zip(&mut samples) {
            let (mut command, earlier_reads) = (Command::new(&line[0]), stack.secrets.reads().len());
            command.args(&line[1..]);
            let first_answer = async {
                let mut function = LambdaProcess::start_command(command, variables.iter().chain([(name, roots)]));
                (function.call((*request).clone()).await, function)
            };
            let ((answer, function), millis) = timed(first_answer).await;
            assert_eq!(answer.expect(200).string("title"), "Spring Chess Open");
            times.push(millis);
            memory.push(peak_megabytes(&function));
            // Lets the killed process go before the next one starts.
            drop(function);
            tokio::time::sleep(Duration::from_millis(30)).await;
            *reads += stack.secrets.reads().len() - earlier_reads;
        }
    }
    for ((name, ..), (times, memory, reads)) in subjects.iter().zip(&samples) {
        let (p50, p95, memory) = (median(times), percentile(times, 95), median(memory));
        println!("{name:<21} p50 {p50:6.1} ms, p95 {p95:6.1} ms, {memory:.1} MB, {reads} reads of the secret");
    }
    let reads_for_guests = samples[0].2;
    let [ours, bare, node, ours_with_token, node_with_secret] = samples.map(|(times, ..)| median(&times));
    at_least("Cold start, guest: Node over get-event", node / ours, 10.0);
    at_most("Cold start, guest: get-event over bare Rust", ours / bare, 1.15);
    at_least("Cold start, token: Node with the secret over get-event", node_with_secret / ours_with_token, 8.0);
    at_most("Reads of the secret for a guest", reads_for_guests as f64, 0.0);

    let mut is_loud = true;
    for secret in [Secret::Missing, Secret::of("short"), Secret::Denied] {
        stack.secrets.set(secret);
        is_loud &= stack.process("get-event").call(with_token.clone()).await.status() >= 500;
    }
    holds("A missing, short or unreadable secret gives a token a 5xx", is_loud);
}
