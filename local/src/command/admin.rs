//! `ems admin create`: the only way to a first super admin.

use std::io::{IsTerminal, stdin};

use anyhow::{Result, ensure};
use ems_shared::App;
use ems_shared::auth::Password;
use ems_shared::domain::account::{AdminLevel, Email, NewAccount, Profile};
use ems_shared::domain::audit::Actor;
use ems_shared::domain::review::Department;
use ems_shared::domain::text;

use super::backend::{Storage, variable};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make an administrator's account
    #[command(after_help = "The password comes from EMS_ADMIN_PASSWORD, or else from a prompt.")]
    Create {
        #[command(flatten)]
        admin: NewAdmin,
        #[command(flatten)]
        storage: Storage,
    },
}

#[derive(clap::Args)]
pub struct NewAdmin {
    /// The address to log in with
    #[arg(long, value_parser = Email::deliverable)]
    pub email: Email,
    /// Make a super admin, who manages accounts and reads the audit log
    #[arg(long = "super")]
    pub is_super: bool,
    /// What the admin reviews for: YOUTH_UNION, STUDENT_ASSOCIATION, FACULTY or RECTOR
    #[arg(long, value_parser = department)]
    pub department: Option<Department>,
}

pub async fn run(Command::Create { admin, storage }: Command) -> Result<()> {
    let password = variable("EMS_ADMIN_PASSWORD").map_or_else(ask_for_password, Ok)?;
    storage.with_table(async |app| admin.create(app, &password).await).await?;

    let NewAdmin { email, is_super, department } = admin;
    let kind = if is_super { "super admin" } else { "admin" };
    match department {
        Some(department) => println!("Made the {kind} {email}, who reviews for {department}."),
        None if is_super => println!("Made the {kind} {email}."),
        None => println!("Made the {kind} {email}, who has no powers until a super admin gives them a department."),
    }
    Ok(())
}

impl NewAdmin {
    pub async fn create(&self, app: &App, password: &str) -> Result<()> {
        let password = Password::new(Some(password), app.settings().password_min_length)?;
        let level = if self.is_super { AdminLevel::SuperAdmin } else { AdminLevel::StandardAdmin };
        let account = NewAccount {
            email: self.email.clone(),
            first_name: "Campus".into(),
            last_name: "Admin".into(),
            phone_number: None,
            password_hash: app.passwords().hash(&password).await?,
            profile: Profile::Admin { level, department: self.department },
        };
        app.store().create_account(account, Some(&Actor::system())).await?;
        Ok(())
    }
}

fn department(typed: &str) -> ems_shared::Result<Department> {
    text::required("Department", text::choice("Department", Some(&typed.replace('-', "_"))))
}

fn ask_for_password() -> Result<String> {
    ensure!(stdin().is_terminal(), "there is no terminal to ask for the password on: set EMS_ADMIN_PASSWORD");
    let password = rpassword::prompt_password("Password: ")?;
    ensure!(rpassword::prompt_password("The same again: ")? == password, "the two passwords differ");
    Ok(password)
}
