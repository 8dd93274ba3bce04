//! Recognises why Outlook or its sign-in has refused to start, and words the advice for each cause.

use crate::error::{Code, Error, Symptom};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    /// The page waits and tries again by itself.
    Transient,
    Throttled,
    NoMailbox,
    NoLicence,
    Disabled,
    NoAccess,
    NeedsLanguage,
    SignedOut,
    Network,
    Unknown,
}

const NAMES: [(Fault, &[&str]); 9] = [
    (Fault::NeedsLanguage, &["InvalidTimezone", "InvalidUserLanguage", "langtz"]),
    (Fault::Throttled, &["OverBudget", "TooManyObjectsOpened", "ServerBusy", "MailboxStoreUnavailable", "throttle"]),
    (Fault::Transient, &["MailboxInTransit", "StorageTransient", "transient"]),
    (Fault::NoMailbox, &["UserHasNoMailbox", "NonExistentMailbox"]),
    (Fault::NoLicence, &["InvalidLicense", "configuration"]),
    (Fault::Disabled, &["TenantAccessBlocked", "AccountDisabled"]),
    (Fault::NoAccess, &["AccessDenied", "MailboxUnavailable", "ExplicitLogon", "ADObjectNotFound", "accessDenied"]),
    (Fault::Network, &["network", "cdnError"]),
    (Fault::SignedOut, &["auth"]),
];

impl Fault {
    /// Reads an `x-owa-error` header, or what the failure page says. A `BootResult` begins in lower case, and is a whole word.
    pub fn named(said: &str) -> Self {
        let is_named = |name: &&str| {
            if name.starts_with(char::is_lowercase) {
                said.split(' ').any(|word| word == *name)
            } else {
                said.contains(name)
            }
        };
        NAMES.iter().find(|(_, names)| names.iter().any(is_named)).map_or(Self::Unknown, |(fault, _)| *fault)
    }

    /// Whether no retry of the page's will mend it.
    pub fn is_final(self) -> bool {
        !matches!(self, Self::Transient | Self::SignedOut | Self::Network | Self::Unknown)
    }

    pub fn error(self, said: &str) -> Error {
        let advice = match self {
            Self::Transient => {
                "the mailbox is being moved, or is unavailable for the moment. Try again in a few minutes"
            }
            Self::Throttled => {
                "Outlook is throttling this mailbox. Wait some minutes before you try again, and call less often"
            }
            Self::NoMailbox => {
                "this account has no mailbox on this host. If your company runs its own Outlook, set OUTLOOK_BASE_URL to its address"
            }
            Self::NoLicence => {
                "this account has no licence for Outlook on the web, or is not set up for it. Ask your administrator"
            }
            Self::Disabled => "this account or its organisation is blocked from Outlook. Ask your administrator",
            Self::NoAccess => {
                "this account has no access to that mailbox. Check the address in --mailbox or OUTLOOK_BASE_URL, and your permission"
            }
            Self::NeedsLanguage => {
                "this mailbox has no language or time zone yet, and saving them would change it. Open it once in an ordinary browser"
            }
            Self::Network => "Outlook could not fetch its own code or data. Check the network and the proxy",
            Self::SignedOut | Self::Unknown => {
                "Outlook did not start. Try again later, and see whether it starts in an ordinary browser"
            }
        };
        let name = said.rsplit('.').next().map(|name| crate::model::head(name, 100)).filter(|name| !name.is_empty());
        let error = Error::failed(name.map_or(advice.to_owned(), |name| format!("{advice} ({name})")));
        Error { symptom: (self == Self::Unknown).then_some(Symptom::NoReaction), ..error }
    }
}

pub fn policy_error(code: &str, is_headed: bool) -> Error {
    let (meaning, advice) = match code {
        "53000" | "53001" | "530003" => (
            "the device is not proven to be managed",
            "Use Edge with its profile signed in, or Chrome with the Microsoft Single Sign On extension",
        ),
        "50005" | "530001" => {
            ("this browser or platform is not allowed", "Name an approved browser in OUTLOOK_BROWSER_PATH")
        }
        _ => ("a policy forbids this sign-in", "Ask your administrator which browser and network are allowed"),
    };
    let in_window = if is_headed {
        ""
    } else {
        ". `outlook auth` shows the page, which may let you continue. If it is the hidden browser that is refused, OUTLOOK_HEADED=1 may help"
    };
    Error::new(
        Code::BlockedByPolicy,
        format!("Conditional Access refused (AADSTS{code}): {meaning}. {advice}{in_window}"),
    )
    .with_symptom(Symptom::NeedsWindow)
}
