//! Every UI word that we know, in lower case. Structure comes first, so a language that is missing here still reads.
//!
//! In each list the English words and those before a `/* guess */` have evidence from captures or public tools.

pub struct Words(pub &'static [&'static str]);

impl Words {
    pub fn is(&self, text: &str) -> bool {
        self.0.contains(&normal(text).trim_end_matches(['.', '!']))
    }

    pub fn begin(&self, text: &str) -> bool {
        let text = normal(text);
        self.0.iter().any(|word| text.starts_with(word))
    }

    pub fn occur_in(&self, text: &str) -> bool {
        let text = normal(text);
        self.0.iter().any(|word| text.contains(word))
    }

    /// Takes each of the words out of lower-case `text`, and says whether there was one.
    pub fn take_from(&self, text: &mut String) -> bool {
        let mut padded = format!(" {text} ");
        let before = padded.len();
        for word in self.0 {
            padded = padded.replace(&format!(" {word} "), " ");
        }
        *text = padded.trim().to_owned();
        padded.len() < before
    }
}

fn normal(text: &str) -> String {
    crate::model::fold(text.trim())
}

macro_rules! words {
    ($($name:ident: $($word:literal)+;)+) => {
        $(pub const $name: Words = Words(&[$($word),+]);)+
        pub const ALL: &[Words] = &[$($name),+];
    };
}

words! {
    // What precedes the names in a row's label.
    UNREAD: "unread" "não lidos" "ungelesen" "no leído" "未读" "未読" /* guess */ "non lu" "non letto" "ongelezen" "nieprzeczytane";
    IMPORTANT: "important" /* guess */ "high importance";
    HAS_ATTACHMENTS: "has attachments" "tem anexos" "tiene datos adjuntos";
    FLAGGED: "flagged";
    PINNED: "pinned" "fixado";
    OTHER_STATE: "collapsed" "expanded" "replied" "forwarded" "marked as high priority by copilot" "marked as low priority by copilot"
        "external sender" "recolhido" /* guess */ "mentioned" "encrypted" "signed";
    MEETING_START: "meeting start time";
    DRAFT_MARK: "[draft]" /* guess */ "[entwurf]" "[rascunho]" "[borrador]" "[brouillon]" "[下書き]" "[草稿]";
    NOTHING_SELECTED: "no items selected" "no conversations selected" "nenhum item selecionado" "no hay elementos seleccionados"
        "会話が選択されていません";
    NO_PREVIEW: "no preview is available";

    // The list.
    ENGLISH_LIST: "message list" "mark as read" "mark as unread";
    MARK_AS_READ: "mark as read" "開封済みにする" /* guess */ "marcar como lido";
    MARK_AS_UNREAD: "mark as unread" "marcar como não lido" "未開封にする";
    UNFLAG: "unflag";
    UNPIN: "unpin";
    RESULTS: "results" "결과";
    RESULT_GROUP: "top results" "all results" "principais resultados" "모든 결과";
    EMPTY_LIST: "we didn't find anything" "nothing in folder" "all done for the day" "nothing left to read" "nada en la carpeta" "검색 결과가 없습니다";
    FAILURE: /* guess */ "something went wrong" "couldn't" "can't" "cannot" "try again" "error";
    SORTED_BY: "sorted: by" "基準:";
    SORTED_BY_DATE: "sorted: by date" "基準: 日付";
    NO_FILTER: "filter" /* guess */ "filtern" "filtrar" "filtro" "filtrer" "フィルター" "筛选器";
    FILTER_NAME: "unread" /* guess */ "flagged" "to me" "has files" "mentions me" "has calendar invites";

    // Folders.
    FAVORITES: "favorites" "お気に入り";
    NOT_A_FOLDER: "favorites" "search folders" "go to groups" "groups" "add account" "検索フォルダー" "グループに移動" /* guess */ "create new folder";
    INBOX: "inbox" "bandeja de entrada" "收件箱" /* guess */ "posteingang" "caixa de entrada" "boîte de réception" "受信トレイ";
    SENT: "sent items" /* guess */ "gesendete elemente" "itens enviados" "elementos enviados" "éléments envoyés" "送信済みアイテム";
    DRAFTS: "drafts" "草稿" /* guess */ "entwürfe" "rascunhos" "borradores" "brouillons" "下書き";
    DELETED: "deleted items" /* guess */ "gelöschte elemente" "itens excluídos" "elementos eliminados" "éléments supprimés" "削除済みアイテム";
    JUNK: "junk email" /* guess */ "junk-e-mail" "lixo eletrônico" "correo no deseado" "courrier indésirable" "迷惑メール";
    ARCHIVE: "archive" /* guess */ "archiv" "arquivo morto" "archivo" "アーカイブ";

    // The reading pane.
    MORE_MESSAGES: "see more messages" "ver más mensajes";
    ALL_ATTACHMENTS: /* guess */ "show all";
    FROM_LABEL: "from:" "von:" "发件人:" /* guess */ "de:" "da:" "van:" "差出人:";
    TO_LABEL: "to:" "an:" "收件人:" "받는 사람:";
    BCC_LABEL: "bcc:";
    CC_LABEL: "cc:" "抄送:" "참조:";
    DOWNLOAD: /* guess */ "download" "herunterladen" "baixar" "descargar" "télécharger" "scarica" "downloaden" "ダウンロード" "下载" "다운로드";

    // Interruptions. "Dismiss", "OK" and "Yes" are left out: they change a reminder or a setting.
    HARMLESS: "not now" "skip" "maybe later" "got it" /* guess */ "no, thanks" "no thanks" "skip for now" "later" "no" "nein" "não" "いいえ"
        "nicht jetzt" "agora não" "後で";
    CLOSE: "close" "fermer" /* guess */ "schließen" "fechar" "cerrar" "閉じる" "cancel";
    EXPIRED: "you need to sign in" "your session has expired" "we need you to sign in again" "chats are temporarily unavailable";

    // The calendar.
    WEEK: "week";
    NEXT_WEEK: "go to next";
    PREVIOUS_WEEK: "go to previous";
    FILTER_APPLIED: "filter applied";
    VIEW_EVENT: "view event" "afficher l'événement";
    PERSON_CARD: "opens card for ";
    JOIN: "join" "deelnemen";
    ONLINE_PLACE: "microsoft teams" "teams.microsoft.com" "zoom.us" "meet.google.com" "webex.com" /* guess */ "zoom meeting" "skype meeting";
    CANCELLED: "canceled: " "cancelled: " "annulé : " "キャンセル済み:" /* guess */ "abgesagt: " "annullato:" "cancelado: " "geannuleerd: ";
    ORGANIZED_BY: "by " "por " "door " /* guess */ "von " "par " "di " "av ";
    RECURRING: "recurring event" "exception to recurring event" "evento recorrente" "terugkerende gebeurtenis";
    DECLINED_SUBJECT: "declined: " "辞退:";
    ACCEPTED: "accepted" "organizer";
    TENTATIVE: "tentative";
    DECLINED: "declined";
    NO_RESPONSE: "didn't respond" /* guess */ "no response" "not responded";

    // Teams and Copilot.
    SEE_MORE: "see more";
    FEED_FILTER: "unread" /* guess */ "@mentions" "mentions" "tag mentions" "reactions" "replies";
    NOT_SENT: "scheduled" "failed";
    CAUGHT_UP: /* guess */ "you're all caught up";
    MENTIONED: " mentioned ";
    REACTED: " reacted ";
    REPLIED: " replied";
    POSTED: " posted " /* guess */ " sent ";
    OTHER_ACTIVITY: " invited " " assigned " " updated" " canceled" " scheduled" " forwarded ";
    MISSED_CALL: "missed call from ";
    STOP_GENERATING: "stop generating";
    COPILOT_FAILED: "your request couldn't be completed" "no internet connection";
    COPILOT_VERIFICATION: "verification required";
    COPILOT_UNLICENSED: /* guess */ "license" "licence" "isn't available" "not available" "don't have access";

    // Clocks. All but English are guesses.
    BEFORE_NOON: "am" "a.m." "a. m." "午前" "上午" "오전" "ص" "π.μ.";
    AFTER_NOON: "pm" "p.m." "p. m." "午後" "下午" "오후" "م" "μ.μ.";
    CLOCK_SUFFIX: "uhr" "h";
}

/// How the names of the months begin in English, German, Portuguese, Spanish, French, Italian and Dutch.
pub const MONTHS: [Words; 12] = [
    Words(&["jan", "ene", "gen"]),
    Words(&["feb", "fev", "fév"]),
    Words(&["mar", "mär", "mrz", "maa", "mrt"]),
    Words(&["apr", "abr", "avr"]),
    Words(&["may", "mai", "mag", "mei"]),
    Words(&["jun", "juin", "giu"]),
    Words(&["jul", "juil", "lug"]),
    Words(&["aug", "ago", "aoû"]),
    Words(&["sep", "set"]),
    Words(&["oct", "okt", "out", "ott"]),
    Words(&["nov"]),
    Words(&["dec", "dez", "dic", "déc"]),
];

/// Short weekdays from Monday. Those that mean different days in different languages are left out.
pub const WEEKDAYS: [Words; 7] = [
    Words(&["mon", "monday", "mo", "seg", "lun", "月", "周一", "월", "ב"]),
    Words(&["tue", "tuesday", "di", "ter", "mar", "火", "周二", "화", "ג"]),
    Words(&["wed", "wednesday", "mi", "qua", "mié", "mer", "水", "周三", "수", "ד"]),
    Words(&["thu", "thursday", "do", "qui", "jue", "jeu", "木", "周四", "목", "ה"]),
    Words(&["fri", "friday", "fr", "sex", "vie", "ven", "金", "周五", "금", "ו"]),
    Words(&["sat", "saturday", "sa", "sáb", "sam", "土", "周六", "토", "ש"]),
    Words(&["sun", "sunday", "so", "dom", "dim", "日", "周日", "일", "א"]),
];
