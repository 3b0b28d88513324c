//! Sending mail: through SES on AWS, to `.eml` files locally.

use std::path::PathBuf;

use aws_config::SdkConfig;
use aws_sdk_sesv2::{
    Client,
    primitives::Blob,
    types::{Destination, EmailContent, RawMessage},
};
use jiff::Timestamp;
use mail_builder::{
    MessageBuilder,
    headers::{content_type::ContentType, raw::Raw},
    mime::MimePart,
};

use crate::{Error, Result, domain::account::Email};

/// The sender of local mail, when none is set.
const LOCAL_SENDER: &str = "ems@localhost";

pub struct Mail<'a> {
    /// The same on every attempt, so that a repeat can be recognised.
    pub id: &'a str,
    pub from: Option<&'a Email>,
    pub to: &'a Email,
    pub subject: &'a str,
    pub body: &'a str,
    /// An iCalendar text to attach.
    pub calendar: Option<String>,
    pub date: Timestamp,
}

/// The address that mail comes from, given the one that is set.
pub fn sender(from: Option<&Email>) -> Result<String> {
    from.map_or(Ok(LOCAL_SENDER.into()), Email::for_mail)
}

impl Mail<'_> {
    fn to_mime(&self) -> Result<Vec<u8>> {
        let from = sender(self.from)?;
        let mut message = MessageBuilder::new()
            .message_id(format!("{}.{from}", self.id))
            .date(self.date.as_second())
            .from(("EMS", from.as_str()))
            .to(self.to.for_mail()?)
            .subject(format!("[EMS] {}", self.subject))
            // RFC 3834: no out-of-office reply should answer it.
            .header("Auto-Submitted", Raw::new("auto-generated"))
            .text_body(self.body);
        if let Some(calendar) = &self.calendar {
            let mut content_type = ContentType::new("text/calendar").attribute("charset", "utf-8");
            if let Some(method) = calendar.lines().find_map(|line| line.strip_prefix("METHOD:")) {
                content_type = content_type.attribute("method", method);
            }
            message.attachments = Some(vec![MimePart::new(content_type, calendar.as_bytes()).attachment("event.ics")]);
        }
        message.write_to_vec().map_err(Error::internal)
    }
}

#[derive(Clone)]
pub enum Mailer {
    Off,
    Folder(PathBuf),
    /// Sends nothing while no sender is set.
    Ses(Client),
}

impl Mailer {
    pub fn ses(aws: &SdkConfig) -> Self {
        Self::Ses(Client::new(aws))
    }

    pub async fn send(&self, mail: Mail<'_>) -> Result<()> {
        match (self, mail.from) {
            (Self::Off, _) | (Self::Ses(_), None) => Ok(()),
            (Self::Folder(folder), _) => {
                // A file for each send, as an inbox has. It is renamed into place, so that nobody reads half a mail.
                let name = format!("{}-{:08x}", mail.id, fastrand::u32(..));
                let (draft, path) = (folder.join(format!(".{name}")), folder.join(format!("{name}.eml")));
                tokio::fs::create_dir_all(folder).await.map_err(Error::unavailable)?;
                tokio::fs::write(&draft, mail.to_mime()?).await.map_err(Error::unavailable)?;
                tokio::fs::rename(draft, path).await.map_err(Error::unavailable)
            }
            (Self::Ses(client), Some(from)) => {
                let raw = RawMessage::builder().data(Blob::new(mail.to_mime()?)).build().map_err(Error::internal)?;
                let request = client
                    .send_email()
                    .from_email_address(from.for_mail()?)
                    .destination(Destination::builder().to_addresses(mail.to.for_mail()?).build())
                    .content(EmailContent::builder().raw(raw).build());
                request.send().await.map(drop).map_err(Error::unavailable)
            }
        }
    }
}
