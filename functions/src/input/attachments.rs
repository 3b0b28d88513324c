//! The files of a proposal or a change request.

use ems_shared::{
    App, Result,
    auth::Caller,
    domain::proposal::{Attachment, MAX_ATTACHMENTS},
    http::Form,
    store::Provisional,
};

/// Stores the form's files in `folder`, beside `already` that are there.
pub(crate) async fn attach(
    app: &App,
    owner: &Caller,
    form: &Form,
    folder: &str,
    already: usize,
) -> Result<Provisional<Attachment>> {
    let files = app.files().receive(owner.id, form, ("files", "uploadIDs"), MAX_ATTACHMENTS - already).await?;
    app.files().put(files.into_iter().map(|file| file.at(folder, None)).collect()).await
}
