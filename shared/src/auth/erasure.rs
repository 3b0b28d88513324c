//! Erasing one's own account.

use super::{Caller, Password, credentials::Reproof};
use crate::{App, Result};

pub async fn erase_account(app: &App, caller: &Caller, password: Option<&Password>) -> Result<()> {
    let (mut proof, mut attempts) = (Reproof::new(app, caller, password).await, app.store().attempts());
    loop {
        let (account, _, mut tx) = proof.check(app).await?;
        app.store().erase_account(&mut tx, &account, &caller.actor()).await?;
        if attempts.commit(tx).await? {
            app.store().begin_clearing(&account.contact()).await;
            return Ok(());
        }
    }
}
