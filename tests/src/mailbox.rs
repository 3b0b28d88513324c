//! The mail that the worker has delivered, read back from its `.eml` files.

use std::path::Path;

use mailparse::{DispositionType, MailAddr, MailHeaderMap, ParsedMail};

#[derive(Clone, Debug)]
pub struct Mail {
    /// The recipient's bare address.
    pub to: String,
    /// Whole, with its `[EMS] ` prefix.
    pub subject: String,
    pub body: String,
    pub attachments: Vec<Attachment>,
    /// The message as it was sent.
    pub raw: String,
}

impl Mail {
    /// The token in a confirmation mail.
    pub fn confirmation_token(&self) -> &str {
        let token = self.body.lines().find_map(|line| line.strip_prefix("Token: "));
        token.unwrap_or_else(|| panic!("no confirmation token in {:?}", self.body))
    }

    /// The token in a password reset mail.
    pub fn reset_token(&self) -> &str {
        let token = self.body.lines().find_map(|line| line.strip_prefix("Reset token: "));
        token.unwrap_or_else(|| panic!("no reset token in {:?}", self.body))
    }
}

#[derive(Clone, Debug)]
pub struct Attachment {
    pub name: String,
    pub content_type: String,
    pub content: Vec<u8>,
}

/// Every mail in the folder, in the order of delivery.
pub(crate) fn read(folder: &Path) -> Vec<Mail> {
    let mut files: Vec<_> = std::fs::read_dir(folder)
        .expect("the mail folder exists")
        .map(|entry| entry.expect("the mail folder is readable").path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "eml"))
        .map(|path| (path.metadata().and_then(|file| file.modified()).expect("a mail has a time"), path))
        .collect();
    files.sort();
    files.iter().map(|(_, path)| parse(std::fs::read_to_string(path).expect("a mail is text"))).collect()
}

fn parse(raw: String) -> Mail {
    let message = mailparse::parse_mail(raw.as_bytes()).expect("a well-formed mail");
    let recipients = mailparse::addrparse_header(message.headers.get_first_header("To").expect("a To header"));
    let to = match recipients.expect("a well-formed To header").as_slice() {
        [MailAddr::Single(recipient)] => recipient.addr.clone(),
        others => panic!("a mail goes to one person, but this one goes to {others:?}"),
    };
    let subject = message.headers.get_first_value("Subject").expect("a Subject header");
    let text = message.parts().find(|part| part.ctype.mimetype == "text/plain").expect("a plain text part");
    let body = text.get_body().expect("a decodable text");
    let attachments = message.parts().filter_map(attachment).collect();
    Mail { to, subject, body, attachments, raw }
}

fn attachment(part: &ParsedMail<'_>) -> Option<Attachment> {
    let disposition = part.get_content_disposition();
    (disposition.disposition == DispositionType::Attachment).then(|| Attachment {
        name: disposition.params.get("filename").cloned().unwrap_or_default(),
        content_type: part.ctype.mimetype.clone(),
        content: part.get_body_raw().expect("a decodable attachment"),
    })
}
