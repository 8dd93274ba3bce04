//! Finds what a message quotes or forwards.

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

pub fn is_rule(line: &str) -> bool {
    pattern!(r"^[-_=*~ᐧ ]+$").is_match(line)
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
    let is_divider =
        |line: &str| pattern!(r"^-{3,} ?Forwarded by |^-{3,} ?Inline attachment follows").is_match(bare(line));
    if is_divider(lines[0]) {
        return true;
    }
    // A divider has a time too, and the line above it is no sender.
    if lines.get(1).is_none_or(|next| is_divider(next)) {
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

/// Outlook's header block in a language whose words we lack: labelled lines with a sender, a time, and more.
fn starts_header_by_shape(lines: &[&str], subject: &str) -> bool {
    const LONGEST_BLOCK: usize = 8;
    let has_divider = pattern!(r"^[-_=]{3,}(?:[\p{L}\p{M}' ]+[-_=]{3,})?$").is_match(bare(lines[0]));
    if !has_divider && !lines[0].contains([':', '：']) {
        return false;
    }
    fn labelled(line: &str) -> Option<(&str, &str)> {
        let (label, value) = line.split_once([':', '：'])?;
        // A counted run of Unicode letters would take 25 ms to compile.
        let is_short = label.trim_matches('*').chars().count() <= 60 && label.split(' ').count() <= 4;
        let is_label = is_short && pattern!(r"^\*?[\p{L}\p{M} .'/-]+\*?$").is_match(label);
        is_label.then(|| (label, value.trim_start_matches('*').trim()))
    }
    let filled = || lines[has_divider.into()..].iter().take(20).map(|line| bare(line)).filter(|line| !line.is_empty());
    if filled().take(3).map_while(labelled).count() < 3 {
        return false;
    }
    let fields: Vec<_> = filled().take(LONGEST_BLOCK).filter_map(labelled).collect();
    let is_time = |value: &str| pattern!(r"\d{4}.*\d[:.h]\d\d|\d[:.h]\d\d.*\d{4}").is_match(value);
    let is_people = |value: &str| {
        value.contains('@')
            || !(value.is_empty() || value.contains(char::is_numeric) || value.starts_with(char::is_lowercase))
    };
    // An English header is known by its words, so these label an appointment or a form.
    let is_of_a_form = |label: &str| {
        pattern!(
            r"(?i)when|where|who|what|host|organi[sz]|locat|time|start|name|contact|attend| by$|wann|^ort|lieu|lugar"
        )
        .is_match(label)
    };
    let sender = fields[0].1;
    let has_subject = !subject.is_empty() && fields[2..].iter().any(|(_, value)| value.ends_with(subject));
    let has_recipients = fields.len() >= 4 && is_time(fields[1].1) && is_people(fields[2].1);
    is_people(sender)
        && fields.iter().take(4).any(|(_, value)| is_time(value))
        && !fields.iter().take(4).any(|(label, _)| is_of_a_form(label))
        && (has_subject || (has_recipients && (has_divider || sender.contains('@'))))
}

/// The lines that were written this time, each with its number.
///
/// `subject` is without its prefixes. From line `marked_from` on, the body's own structure says that all is history.
pub fn new_lines<'a>(body: &'a str, subject: &str, marked_from: Option<usize>) -> NewLines<'a> {
    let mut lines: Vec<_> = body.lines().flat_map(|line| line.split('\r')).collect();
    let (all, is_flat) = (lines.len(), lines.iter().filter(|line| !line.trim().is_empty()).count() == 1);
    lines.truncate(marked_from.unwrap_or(all));
    let mut kept: Vec<(usize, &str)> = Vec::new();
    let mut at = 0;
    while let Some(line) = lines.get(at) {
        let rest = &lines[at..];
        let follows_kept = kept.last().is_some_and(|(number, _)| number + 1 == at);
        if line.trim().is_empty() {
            kept.push((at, ""));
        } else if is_quoted(line) {
            // A lone > in the middle of a paragraph is an arrow or a wrapped address.
            let is_text = |near: &&str| !near.trim().is_empty() && !is_quoted(near);
            let is_stray = follows_kept && is_text(&lines[at - 1]) && rest.get(1).is_some_and(is_text);
            kept.extend(is_stray.then_some((at, *line)));
        } else if at > 0
            && is_quoted(lines[at - 1])
            && !follows_kept
            && lines[at - 1].len() > 60
            && rest.get(1).is_some_and(|next| is_quoted(next))
        {
            // The wrapped end of a quoted line.
        } else if starts_header(rest) || starts_notes_header(rest) || starts_header_by_shape(rest, subject) {
            break;
        } else if let Some(length) = attribution_length(rest) {
            // Where the history is marked, an answer may follow it.
            if !rest[length..].iter().find(|line| !line.trim().is_empty()).is_some_and(|line| is_quoted(line)) {
                break;
            }
            at += length - 1;
        } else if let Some(found) = inline_history().find(line) {
            kept.push((at, line[..found.start()].trim_end_matches(['-', '_', ' '])));
            return NewLines { lines: without_trailing_rules(kept), has_history: true, is_flat };
        } else {
            kept.push((at, line));
        }
        at += 1;
    }
    NewLines { has_history: kept.len() < all, is_flat, lines: without_trailing_rules(kept) }
}

pub struct NewLines<'a> {
    pub lines: Vec<(usize, &'a str)>,
    pub has_history: bool,
    /// The whole body is one line, as a preview is.
    pub is_flat: bool,
}

fn without_trailing_rules(mut lines: Vec<(usize, &str)>) -> Vec<(usize, &str)> {
    while lines.pop_if(|(_, line)| line.trim().is_empty() || is_rule(line.trim())).is_some() {}
    if let Some((_, last)) = lines.last_mut() {
        *last = last.trim_end().trim_end_matches(['_', 'ᐧ']);
    }
    lines
}

/// A preview has it all on one line, and so have some mail programs.
fn inline_history() -> &'static regex::Regex {
    pattern!(
        r"From: [^\n]{1,200}? (?:Sent|Date): |-{3,} ?(?:Original Message|Forwarded (?:by|[Mm]essage) )|[0-9]{2}/[0-9]{2}/[0-9]{2,4} [0-9:]{5,8} [AP]M +To: |(?-u:\b)On [^\n]{0,30}[0-9]{4}[^\n]{0,120} wrote:|Sent from my (?:iPhone|iPad) [^a-z]|Get Outlook for (?:iOS|Android)"
    )
}
