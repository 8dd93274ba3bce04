//! The new text of a message: without quoted history, signatures, and the banners that gateways add.

use crate::model::pattern;

const FROM: &str = "from|von|de|van|da|fra|från|frá|od|lähettäjä|от|від|发件人|差出人|보낸 사람";
const OTHER_HEADERS: &str = "sent|date|message du|to|cc|subject|reply-to|gesendet|datum|an|betreff|envoyé|à|objet|enviado|enviada|enviado el|enviada em|fecha|data|para|asunto|assunto|\
    verzonden|aan|onderwerp|inviato|a|oggetto|sendt|dato|til|emne|skickat|till|ämne|wysłano|do|temat|отправлено|дата|кому|тема|发送时间|收件人|主题|送信日時|宛先|件名";
const WROTE: &str = "wrote|writes|sent|a écrit|schrieb|escribió|escreveu|ha scritto|schreef|geschreven|verzond|skrev|napisał|napisał\\(a\\)|pisze|kirjoitti|\
    написал|написал\\(а\\)|написала|пишет|пише|написав|đã viết|写道|작성|yazdı|napsal";

fn is_quoted(line: &str) -> bool {
    line.trim_start().starts_with('>')
}

fn bare(line: &str) -> &str {
    line.trim_start_matches(['>', ' ', '\t', '\u{a0}', '\u{feff}']).trim_end()
}

fn is_rule(line: &str) -> bool {
    pattern!(r"^[-_=*~ ]{2,}$").is_match(line)
}

/// `From:` and `Sent:` lines, or a line such as `-----Original Message-----`. All that follows is history.
fn starts_header(lines: &[&str]) -> bool {
    let from = pattern!(format!(r"(?i)^\*?(?:{FROM}) ?\*? ?[:：]"));
    let other = pattern!(format!(r"(?i)^\*?(?:{OTHER_HEADERS}) ?\*? ?[:：]"));
    let divider = pattern!(
        r"(?i)^\*?[-_= ]{2,}(?:original|reply|forwarded|ursprüngliche|antwort|weitergeleitete|oprindelig|opprinnelig|ursprungligt|oorspronkelijk|message|mensaje|mensagem|messaggio|wiadomość|исходное|пересылаемое|原始邮件)[\p{L}' ]*[-_= ]{2,}\*?$|^begin forwarded message:"
    );
    let first = bare(lines[0]);
    if !first.contains([':', '：', '-', '_', '=']) {
        return false;
    }
    let next = || lines[1..].iter().take(10).map(|line| bare(line)).filter(|line| !line.is_empty()).take(4);
    divider.is_match(first)
        || (from.is_match(first) && next().any(|line| other.is_match(line)))
        || (other.is_match(first) && next().take(2).any(|line| from.is_match(line)))
}

/// Lotus Notes writes a name and a time, and then `To:`, `cc:` and `Subject:`, with no `From:`.
fn starts_notes_header(lines: &[&str]) -> bool {
    if pattern!(r"^-{3,} ?Forwarded by |^-{3,} ?Inline attachment follows").is_match(bare(lines[0])) {
        return true;
    }
    if lines.len() < 2 {
        return false;
    }
    let filled = || lines.iter().take(40).map(|line| bare(line)).filter(|line| !line.is_empty());
    let Some(to) = filled().take(6).position(|line| line.starts_with("To:") || line.contains("\tTo:")) else {
        return false;
    };
    let has_time =
        |line: &str| pattern!(r"[0-9]{1,2}[/.][0-9]{1,2}[/.][0-9]{2,4},? +[0-9]{1,2}:[0-9]{2}").is_match(line);
    let is_sender = |line: &str| line.len() < 70 && !line.ends_with(['.', '?', '!', ',']);
    let dated = filled().take(to + 1).position(has_time);
    let begins_here = to == 0
        || dated.is_some_and(|at| {
            at == 0 || (at == 1 && lines.get(1).is_some_and(|next| has_time(next)) && is_sender(bare(lines[0])))
        });
    begins_here && filled().skip(to).any(|line| line.starts_with("Subject:") || line.contains("\tSubject:"))
}

/// How many lines an attribution such as `On Monday, Ada wrote:` takes. Mail programs wrap it.
fn attribution_length(lines: &[&str]) -> Option<usize> {
    let opening = pattern!(
        r"(?i)^-*\s*(?:on|le|am|el|il|em|op|den|dnia|w dniu|på|vào|at|in data|dne|在|(?:mon|tue|wed|thu|fri|sat|sun|man|tir|ons|tor|fre|lør|søn|ma|ti|ke|to|pe|la|su|пн|вт|ср|чт|пт|сб|вс)[a-zà-я]*[.,]*)[ ,]|^-*\s*[0-9]{1,4}[-/.: 年]"
    );
    let verb = pattern!(format!(r"(?i)(?:^|[\s>,)])(?:{WROTE})(?:\s*[:：-]|\s*$|\s.{{0,120}}[:：]\s*$)"));
    let has_address = |text: &str| text.contains('@');
    let has_date =
        |text: &str| pattern!(r"[0-9]{1,2}:[0-9]{2}|(?:19|20)[0-9]{2}|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}").is_match(text);
    let first = bare(lines[0]);
    let is_opened =
        opening.is_match(first) || (has_address(first) && pattern!(format!("> (?:{WROTE}) ")).is_match(first));
    let mut joined = String::new();
    for (length, line) in (1..).zip(lines.iter().take(if is_opened { 5 } else { 1 })) {
        if (bare(line).is_empty() && lines.get(length).is_none_or(|next| next.trim() != "<"))
            || joined.len() + line.len() > 500
            || (length > 1 && opening.is_match(bare(line)) && has_date(line))
        {
            break;
        }
        joined = format!("{joined} {}", bare(line));
        let ends_open = joined.ends_with([':', '：', '-']);
        let is_followed_by_quote =
            || lines[length..].iter().find(|line| !line.trim().is_empty()).is_some_and(|line| is_quoted(line));
        let is_signed = has_address(&joined) || (is_opened && has_date(&joined));
        let is_said = (ends_open || is_opened)
            && (is_signed || is_followed_by_quote())
            && verb.is_match(&joined)
            && (ends_open || !joined.ends_with(['.', '?', '!']));
        let is_dated_address = is_opened
            && has_date(&joined)
            && has_address(&joined)
            && (ends_open || (joined.ends_with('>') && is_followed_by_quote()));
        if is_said || is_dated_address {
            // Text before a late "On" is an answer that shares the line.
            return Some(length)
                .filter(|_| is_opened || inline_history().find(first).is_none_or(|found| found.start() == 0));
        }
    }
    None
}

/// The line that a mail program signs with, or the dashes that begin a signature.
fn is_signature(line: &str) -> bool {
    let shape = pattern!(
        r"(?i)^(?:(?:sent (?:from|via|with|using)|get outlook for|(?:télécharger|obtenir) outlook pour|envoyé (?:de|depuis|à partir de)|enviado (?:desde|do|de)|inviato da|gesendet (?:von|mit)|verzonden (?:met|vanaf)|verstuurd vanaf|sendt fra|skickat från)(?: [^\s,]+){1,7}|von meinem .{1,40} gesendet)$"
    );
    let product =
        pattern!(r"(?i:phone|ipad|android|blackberry|mobile|outlook|mail|device|tablet|<http)|my [A-Z][a-z]+ [A-Z0-9]");
    line == "--" || (shape.is_match(line) && product.is_match(line))
}

/// What the sender wrote this time.
pub fn without_history(body: &str) -> String {
    let body = body.replace("\r\n", "\n");
    let lines: Vec<_> = body.split(['\n', '\r']).collect();
    let mut kept: Vec<&str> = Vec::new();
    let mut at = 0;
    while let Some(line) = lines.get(at) {
        let rest = &lines[at..];
        if line.trim().is_empty() {
            kept.push("");
        } else if is_quoted(line) {
            // A lone > in the middle of a paragraph is an arrow or a wrapped address.
            let is_text = |near: &&str| !near.trim().is_empty() && !is_quoted(near);
            let is_stray = at > 0
                && kept.last() == Some(&lines[at - 1])
                && is_text(&lines[at - 1])
                && rest.get(1).is_some_and(is_text);
            kept.extend(is_stray.then_some(*line));
        } else if at > 0
            && is_quoted(lines[at - 1])
            && kept.last() != Some(&lines[at - 1])
            && lines[at - 1].len() > 60
            && rest.get(1).is_some_and(|next| is_quoted(next))
        {
            // The wrapped end of a quoted line.
        } else if starts_header(rest) || starts_notes_header(rest) || is_signature(line.trim()) {
            break;
        } else if let Some(length) = attribution_length(rest) {
            // Where the history is marked, an answer may follow it.
            if !rest[length..].iter().find(|line| !line.trim().is_empty()).is_some_and(|line| is_quoted(line)) {
                break;
            }
            at += length - 1;
        } else {
            kept.push(line);
        }
        at += 1;
    }
    while kept.last().is_some_and(|line| line.trim().is_empty() || is_rule(line.trim())) {
        kept.pop();
    }
    let text = kept.join("\n");
    let text =
        inline_history().find(&text).map_or(&text[..], |found| text[..found.start()].trim_end_matches(['-', '_', ' ']));
    text.trim().trim_end_matches(['_', 'ᐧ']).trim_end().to_owned()
}

/// A preview has it all on one line, and so have some mail programs.
fn inline_history() -> &'static regex::Regex {
    pattern!(
        r"From: [^\n]{1,200}? (?:Sent|Date): |-{3,} ?(?:Original Message|Forwarded (?:by|[Mm]essage) )|[0-9]{2}/[0-9]{2}/[0-9]{2,4} [0-9:]{5,8} [AP]M +To: |(?-u:\b)On [^\n]{0,30}[0-9]{4}[^\n]{0,120} wrote:|Sent from my (?:iPhone|iPad) [^a-z]|Get Outlook for (?:iOS|Android)"
    )
}

/// The new text, also without what a gateway or a legal department added.
pub fn new_text(body: &str) -> String {
    let banner = pattern!(
        r"(?i)(?:\[?(?:caution|warning|attention|external(?: e-?mail| sender)?)\]?[:!] *)*(?:this (?:e-?mail|message) (?:originated|came|comes|is|was sent) from (?:outside|an external)[^.\n]*\.?|(?:please )?(?:do not|don['’]t) (?:click|open)[^.\n]{0,80}(?:links?|attachments)[^.\n]*(?:sender|safe)[^.\n]*\.?|(?:you don['’]t|some people who received this message don['’]t) often get e-?mail from \S+ *(?:learn why this is important)?|(?:please )?(?:use|exercise) caution (?:when|with|before)[^.\n]*\.?|(?:please )?consider the environment before printing[^.\n]*\.?)"
    );
    let disclaimer = pattern!(
        r"(?i)confidentiality notice|this (?:e-?mail|message|communication)[^.\n]{0,80}(?:is|are|may be|may contain|contains) (?:strictly )?(?:confidential|privileged|intended (?:only|solely))|if you (?:are not the intended recipient|(?:have )?received this [a-z-]+ in error)"
    );
    // No-break spaces are spaces, and what is struck out no longer holds.
    let body = pattern!(r"[\u{a0}\u{2007}\u{2009}\u{202f}]").replace_all(body, " ").replace('’', "'");
    let text = without_history(&pattern!(r"~~[^~\n]+~~ ?").replace_all(&body, ""));
    let text = &text[..disclaimer.find(&text).map_or(text.len(), |found| found.start())];
    banner.replace_all(text, "").trim().to_owned()
}

/// The text above the sign-off. A signature's "Book a meeting with me" asks nothing.
pub fn above_sign_off(text: &str) -> &str {
    let sign_off = pattern!(
        r"(?im)^(?:(?:best|kind|warm|many) (?:regards|wishes|thanks)|regards|best|thanks|thank you|cheers|sincerely)[,.!]? *\n"
    );
    let is_block = |rest: &str| {
        rest.lines()
            .find(|line| !line.trim().is_empty())
            .is_some_and(|name| name.split_whitespace().count() <= 4 && !name.contains('?'))
    };
    let found = sign_off
        .find_iter(text)
        .last()
        .filter(|found| found.start() > 0 && text.len() - found.end() < 500 && is_block(&text[found.end()..]));
    found
        .filter(|found| !pattern!(r"(?im)^p\.?s").is_match(&text[found.end()..]))
        .map_or(text, |found| &text[..found.start()])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn history_and_banners_go() {
        for body in [
            "Done.\n\n________________________________\nFrom: Ada\nSent: Monday\nTo: Me\n\nCan you do it?",
            "Done.\r\n\r\nAm 2. Nov. 2026 um 13:02 schrieb Ada <\r\nada@example.com>:\r\n> Can you do it?",
            "On Mon, Nov 2, 2026, Ada wrote:\n> Can you do it?\n\nDone.\n\nSent from my iPhone",
            "Done. From: Ada Park <ada@example.com> Sent: Monday Can you do it?",
            "CAUTION: This email originated from outside of the organization. Do not click links unless you know the sender.\nDone.",
            "Done.\n\nThis email is confidential. Please delete it.",
        ] {
            assert_eq!(new_text(body), "Done.", "{body}");
        }
    }

    #[test]
    fn sentences_that_only_resemble_history_stay() {
        let body = "On Monday at 9:00 I sent the file.\nFrom: here on, we split it.\nSent from my desk, with thanks";
        assert_eq!(new_text(body), body);
        assert_eq!(above_sign_off("Here it is.\nThanks,\nAda\nBook a call with me"), "Here it is.\n");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn new_text_never_grows(body in "(On |2026|wrote:|> |From: |To: |é|@|--|\n|\r| ){0,20}") {
            prop_assert!(above_sign_off(&new_text(&body)).len() <= body.len());
        }
    }
}
