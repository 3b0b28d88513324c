//! `--demo`: a small campus with something on every screen.

mod cast;
mod files;
mod programme;
mod stage;
mod story;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use ems_shared::App;
use ems_shared::clock::Clock;
use ems_shared::domain::account::{Email, Role};
use ems_shared::mail::Mailer;
use jiff::Timestamp;
use tracing::Level;
use tracing::instrument::WithSubscriber;

use super::backend::Backend;
use stage::Stage;

/// Fills the store unless the demo is there already, and prints the logins.
pub async fn prepare(backend: &Backend, mail: &Path) -> Result<()> {
    let app = demo_app(backend, mail)?;
    if !holds_the_demo(&app).await? {
        ensure!(
            app.store().count_accounts([Role::Student, Role::Organizer, Role::Admin]).await? == [0; 3],
            "--demo fills only an empty store, and this one holds other data or a demo that was cut short. \
             Leave out --demo, or choose another folder with --data-dir"
        );
        println!("Making the demo campus...");
        // A log line for each of its requests would bury the logins.
        story::play(&Stage::new(app))
            .with_subscriber(super::logger(Level::WARN))
            .await
            .context("cannot make the demo")?;
    }
    println!("Demo logins, each with the password {}", cast::PASSWORD);
    for (role, email) in cast::LOGINS {
        println!("  {role:<26} {email}");
    }
    println!();
    Ok(())
}

pub fn offer_logins(app: &App) {
    ems_functions::offer_demo_logins(app, cast::PASSWORD, &cast::LOGINS);
}

/// The same store under a clock that the story moves, and under none of the operator's rules for new accounts.
fn demo_app(backend: &Backend, mail: &Path) -> Result<App> {
    let settings = (backend.environment().clone())
        .with("ALLOWED_EMAIL_DOMAINS", "")
        .with("PASSWORD_MIN_LENGTH", "")
        // A real login raises each hash to the real cost.
        .with("BCRYPT_COST", "4")
        // Thirty days, so that one login lasts the whole story.
        .with("JWT_EXPIRATION_MS", "2592000000")
        .settings()?;
    let clock = Clock::manual(settings.zone.clone(), Timestamp::now());
    Ok(App::new(settings, backend.aws().clone(), clock, Mailer::Folder(mail.to_owned())))
}

async fn holds_the_demo(app: &App) -> Result<bool> {
    let exists = async |email| anyhow::Ok(app.store().account(&Email::parse(email)?).await?.is_some());
    Ok(exists(cast::SUPER_ADMIN).await? && exists(cast::LAST_ACCOUNT).await?)
}
