//! The benchmark behind `docs/performance.md`: `cargo bench --bench bench [-- PART...]`.
//!
//! Each target is printed as met or missed. A wrong answer stops its part, and fails the run once the others are done.

mod capacity;
mod credit;
mod figures;
mod fleet;
mod lists;
mod load;
mod login;
mod memory;
mod scale;
mod seats;
mod sheets;
mod stack;
mod start;
mod surge;
mod tls;

use std::panic::AssertUnwindSafe;
use std::process::ExitCode;

use futures::FutureExt;
use futures::future::LocalBoxFuture;

type Part = (&'static str, fn() -> LocalBoxFuture<'static, ()>);

const PARTS: [Part; 16] = [
    ("size", || async { start::sizes() }.boxed_local()),
    ("start", || start::cold_start().boxed_local()),
    ("login", || login::run().boxed_local()),
    ("list", || lists::warm().boxed_local()),
    ("cold-list", || lists::cold().boxed_local()),
    ("surge", || surge::seats().boxed_local()),
    ("waitlist", || surge::waitlist().boxed_local()),
    ("profiles", || surge::profiles().boxed_local()),
    ("seats", || seats::rate().boxed_local()),
    ("news", || seats::tell_everyone().boxed_local()),
    ("sheets", || sheets::run().boxed_local()),
    ("credit", || credit::run().boxed_local()),
    ("capacity", || capacity::per_route().boxed_local()),
    ("scale", || scale::run().boxed_local()),
    ("memory", || memory::run().boxed_local()),
    ("shapes", || load::ramp().boxed_local()),
];

#[tokio::main]
async fn main() -> ExitCode {
    let asked: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names = PARTS.map(|(name, _)| name);
    assert!(asked.iter().all(|part| names.contains(&part.as_str())), "the parts are {names:?}");
    rlimit::increase_nofile_limit(65_536).expect("room for a surge's connections");
    // Built now, so that no measurement waits for the compiler.
    ems_tests::binary("ems");

    let mut stopped = Vec::new();
    for (name, run) in PARTS.into_iter().filter(|(part, _)| asked.is_empty() || asked.iter().any(|it| it == part)) {
        println!("\n## {name}");
        let (outcome, millis) = figures::timed(AssertUnwindSafe(run()).catch_unwind()).await;
        println!("({:.0} s)", millis / 1000.0);
        stopped.extend(outcome.is_err().then_some(name));
    }
    let missed = figures::missed();
    println!("\n## Targets missed: {}", missed.len());
    missed.iter().for_each(|line| println!("{line}"));
    stopped.iter().for_each(|name| println!("{name} STOPPED before its end"));
    if stopped.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
