//! Where a link leads once the mail gateways' wrappers are taken off.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use url::Url;

use crate::model::pattern;

/// Proofpoint's third form has `*` for a character that follows in Base64, and `**` and a letter for a run of them.
fn proofpoint_v3(address: &str) -> Option<String> {
    const RUNS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    let parts = pattern!(r"/v3/__(.+?)__;([A-Za-z0-9_=-]*)!").captures(address)?;
    let stored = String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(parts[2].trim_end_matches('=')).ok()?).ok()?;
    let mut stored = stored.chars();
    let restored = pattern!(r"\*(?:\*([A-Za-z0-9_-]))?").replace_all(&parts[1], |mark: &regex::Captures| {
        let bytes = mark.get(1).and_then(|run| RUNS.find(run.as_str())).map_or(1, |at| at + 2);
        let mut run = String::new();
        while let Some(c) = (run.len() < bytes).then(|| stored.next()).flatten() {
            run.push(c);
        }
        run
    });
    Some(pattern!("^(https?:/)([^/])").replace(&restored, "$1/$2").into_owned())
}

fn inner(address: &str) -> Option<String> {
    let url = Url::parse(address).ok()?;
    let parameter = |name: &str| url.query_pairs().find(|(key, _)| key == name).map(|(_, value)| value.into_owned());
    let host = url.host_str()?;
    let is_microsoft =
        pattern!(r"(?:^|\.)safelinks\.protection\.(?:outlook\.com|office365\.us|apps\.mil|partner\.outlook\.cn)$")
            .is_match(host)
            || (host == "statics.teams.cdn.office.net" && url.path().contains("/safelinks/"));
    match url.path().get(..4) {
        _ if is_microsoft => parameter("url"),
        _ if !pattern!(r"^urldefense\.(?:com|us|proofpoint\.com)$").is_match(host) => None,
        Some("/v1/") => parameter("u"),
        Some("/v2/") => {
            let escaped = parameter("u")?.replace('-', "%").replace('_', "/");
            Some(percent_encoding::percent_decode_str(&escaped).decode_utf8_lossy().into_owned())
        }
        _ => proofpoint_v3(address),
    }
}

pub fn unwrap_safe_link(address: &str) -> String {
    std::iter::successors(Some(address.trim().to_owned()), |address| inner(address)).take(8).last().unwrap_or_default()
}

/// Plain-text mail has the wrapped address in its text.
pub fn unwrap_in_text(text: &str) -> String {
    let wrapped = pattern!(r#"https://[a-z0-9.-]*(?:safelinks\.protection|urldefense)\.[^\s<>"]*[^\s<>".,)\]~]"#);
    wrapped.replace_all(text, |found: &regex::Captures| unwrap_safe_link(&found[0])).into_owned()
}
