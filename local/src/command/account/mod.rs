//! `ems account import`: the Spring server's users, with their passwords.

mod users_csv;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use ems_shared::App;
use futures::{StreamExt, TryStreamExt, stream};
use indicatif::{ProgressBar, ProgressStyle};

use self::users_csv::User;
use super::backend::Storage;

/// The account counters have as many lanes, so more would only collide.
const AT_ONCE: usize = 8;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Bring users over from a CSV export of the Spring server's users table
    #[command(
        after_help = "It checks the whole file first, mails nobody, and can be run again. Admins arrive with no powers."
    )]
    Import {
        /// Needs the columns email, password_hash, first_name, last_name and role
        file: PathBuf,
        /// Check the file against the store, and write nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        storage: Storage,
    },
}

enum Standing {
    New,
    Present,
    /// Its owner has changed the password since an import, or someone else has signed up with the address.
    PresentWithAnotherPassword,
    NumberConfirmedForAnother,
}

pub async fn run(Command::Import { file, dry_run, storage }: Command) -> Result<()> {
    let bytes = std::fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
    let (users, problems) = users_csv::read(&bytes)?;
    storage.with_table(async |app| import(app, &users, problems, dry_run).await).await
}

async fn standing(app: &App, user: &User) -> Result<Standing> {
    Ok(match (app.store().account(&user.account.email).await?, user.number()) {
        (Some(account), _) if account.has_password_hash(&user.account.password_hash) => Standing::Present,
        (Some(_), _) => Standing::PresentWithAnotherPassword,
        (None, Some(number)) if !app.store().may_confirm_number(number, None).await? => {
            Standing::NumberConfirmedForAnother
        }
        (None, _) => Standing::New,
    })
}

async fn each<'a, T>(doing: &str, users: &[&'a User], work: impl AsyncFn(&'a User) -> Result<T>) -> Result<Vec<T>> {
    let style =
        ProgressStyle::with_template(&format!("{doing} {{wide_bar}} {{human_pos}}/{{human_len}}, {{eta}} left"))?;
    let bar = ProgressBar::new(users.len() as u64).with_style(style);
    let one =
        async |user: &&'a User| work(user).await.with_context(|| format!("line {}", user.line)).inspect(|_| bar.inc(1));
    let outcome = stream::iter(users).map(one).buffered(AT_ONCE).try_collect().await;
    bar.finish_and_clear();
    outcome
}

async fn import(app: &App, users: &[User], mut problems: Vec<String>, dry_run: bool) -> Result<()> {
    let (mut new, mut warnings) = (Vec::new(), Vec::new());
    for (user, standing) in
        users.iter().zip(each("Checking", &Vec::from_iter(users), async |user| standing(app, user).await).await?)
    {
        let (line, email) = (user.line, &user.account.email);
        match standing {
            Standing::New => new.push(user),
            Standing::Present => {}
            Standing::PresentWithAnotherPassword => {
                warnings.push(format!("line {line}: {email} is already here, with another password"))
            }
            Standing::NumberConfirmedForAnother => {
                problems.push(format!("line {line}: its student_id is confirmed for another account"))
            }
        }
    }
    warnings.iter().chain(&problems).for_each(|line| eprintln!("{line}"));
    ensure!(problems.is_empty(), "nothing was imported, because of the {} problems above", problems.len());
    ensure!(!users.is_empty(), "the file has no users below its header");
    if !dry_run {
        each("Importing", &new, async |user| Ok(app.store().import_account(user.account.clone(), user.status).await?))
            .await?;
    }
    let verb = if dry_run { "Would import" } else { "Imported" };
    println!("{verb} {} accounts. {} were already here, and are unchanged.", new.len(), users.len() - new.len());
    Ok(())
}
