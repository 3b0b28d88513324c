//! Timing, percentiles and verdicts.

use std::sync::Mutex;
use std::time::Instant;

static MISSED: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// The outcome, and the milliseconds that it took.
pub async fn timed<T>(work: impl IntoFuture<Output = T>) -> (T, f64) {
    let started = Instant::now();
    (work.await, started.elapsed().as_secs_f64() * 1000.0)
}

/// By nearest rank.
pub fn percentile(samples: &[f64], percent: usize) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() * percent).div_ceil(100) - 1]
}

pub fn median(samples: &[f64]) -> f64 {
    percentile(samples, 50)
}

pub fn latencies(samples: &[f64]) -> String {
    [50, 95, 99].map(|percent| format!("p{percent} {:.0} ms", percentile(samples, percent))).join(", ")
}

pub fn at_most(what: &str, figure: f64, target: f64) {
    verdict(what, &format!("{figure:.2}"), &format!("at most {target}"), figure <= target);
}

pub fn under(what: &str, figure: f64, target: f64) {
    verdict(what, &format!("{figure:.2}"), &format!("under {target}"), figure < target);
}

pub fn at_least(what: &str, figure: f64, target: f64) {
    verdict(what, &format!("{figure:.2}"), &format!("at least {target}"), figure >= target);
}

pub fn holds(what: &str, is_true: bool) {
    verdict(what, if is_true { "yes" } else { "no" }, "yes", is_true);
}

fn verdict(what: &str, figure: &str, target: &str, is_met: bool) {
    let line = format!("{what:<66}{figure:>8}  {target:<14}{}", if is_met { "met" } else { "MISSED" });
    println!("{line}");
    MISSED.lock().expect("no holder panics").extend((!is_met).then_some(line));
}

/// The verdicts so far that were not met.
pub fn missed() -> Vec<String> {
    MISSED.lock().expect("no holder panics").clone()
}
