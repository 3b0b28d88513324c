//! `ems outbox`: the jobs that the worker gave up on.

use anyhow::Result;
use ems_shared::App;

use super::backend::Storage;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show each abandoned job and why it failed
    List(Storage),
    /// Queue every abandoned job again
    Retry(Storage),
}

pub async fn run(command: Command) -> Result<()> {
    match command {
        Command::List(storage) => storage.with_table(list).await,
        Command::Retry(storage) => storage.with_table(retry).await,
    }
}

async fn list(app: &App) -> Result<()> {
    let dead = app.store().jobs_set_aside().await?;
    if dead.items.is_empty() {
        println!("No job has been abandoned.");
        return Ok(());
    }
    println!("{:<19}  {:<19}  {:>8}  LAST ERROR", "CREATED", "JOB", "ATTEMPTS");
    for job in &dead.items {
        let created = job.created_at.map(|at| app.clock().wall(at).to_string()).unwrap_or_default();
        println!("{created:<19}  {:<19}  {:>8}  {}", job.name.unwrap_or("(unreadable)"), job.attempts, job.error);
    }
    if dead.truncated {
        println!("These are the first {}, and there are more.", dead.items.len());
    }
    Ok(())
}

async fn retry(app: &App) -> Result<()> {
    println!("Jobs queued again: {}", app.store().retry_dead_jobs().await?);
    Ok(())
}
