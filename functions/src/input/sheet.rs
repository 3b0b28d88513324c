//! The attendance sheet in a form, with the layout that may come with it.

use ems_shared::{
    App, Error, Result,
    auth::Caller,
    domain::review::OrganizationType,
    http::Form,
    sheet::{self, Examination, Layout, SheetLayout},
};
use tokio::task::spawn_blocking;

pub(crate) fn template_layout(organization: OrganizationType) -> Layout {
    match organization {
        OrganizationType::YouthUnion => Layout::YouthUnion,
        OrganizationType::StudentAssociation => Layout::StudentAssociation,
    }
}

/// `None` if the form has no sheet.
pub(crate) async fn examine_sheet(
    app: &App,
    owner: &Caller,
    form: &Form,
    organization: OrganizationType,
) -> Result<Option<Examination>> {
    let chosen = form.text("attendanceLayout")?.filter(|json| *json != "null").map(SheetLayout::parse).transpose();
    let chosen =
        chosen.map_err(|why| Error::rule("INVALID_LAYOUT", format!("attendanceLayout cannot be used: {why}")))?;
    let file = app.files().receive(owner.id, form, ("attendanceExcel", "attendanceExcelUploadID"), 1).await?.pop();
    let bytes = match (file, &chosen) {
        (Some(file), _) => app.files().content(file).await?,
        (None, None) => return Ok(None),
        (None, Some(_)) => return Err(Error::invalid("attendanceLayout needs its sheet, in attendanceExcel")),
    };
    let examine = move || sheet::examine(&bytes, template_layout(organization), chosen.as_ref());
    spawn_blocking(examine).await.map(Some).map_err(Error::internal)
}
