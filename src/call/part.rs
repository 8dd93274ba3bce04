//! Cuts one part out of a long text for `--offset` and `--max-chars`, with the links that are in it.

use crate::model::{Link, head};

#[derive(clap::Args, Clone, Copy)]
pub struct Part {
    /// Give at most this many characters of each text. Its links count too
    #[arg(long, value_name = "N")]
    max_chars: Option<usize>,
    /// Begin at this character: the next_offset of the part before
    #[arg(long, value_name = "N")]
    offset: Option<usize>,
}

/// Where each link stands, in characters. Links come in the order of the text.
fn places(text: &str, links: &[Link]) -> Vec<usize> {
    let (mut rest, mut passed) = (text, 0);
    let place = |link: &Link| {
        let Some(at) = rest.find(&link.text).filter(|_| !link.text.is_empty()) else { return passed };
        let start = passed + rest[..at].chars().count();
        (rest, passed) = (&rest[at + link.text.len()..], start + link.text.chars().count());
        start
    };
    links.iter().map(place).collect()
}

impl Part {
    pub fn is_whole(self) -> bool {
        self.max_chars.is_none() && self.offset.is_none()
    }

    pub fn or_at_most(self, characters: usize) -> Self {
        Self { max_chars: self.max_chars.or(Some(characters)), ..self }
    }

    /// Gives the offset of the next part, if there is one.
    pub fn cut(self, text: &mut String, links: &mut Vec<Link>) -> Option<usize> {
        let (start, length) = (self.offset.unwrap_or(0), text.chars().count());
        let mut end = start.saturating_add(self.max_chars.unwrap_or(usize::MAX));
        let places: Vec<_> = places(text, links).into_iter().map(|place| place.min(length.saturating_sub(1))).collect();
        for (link, place) in links.iter().zip(&places).filter(|(_, place)| **place >= start) {
            if *place >= end {
                break;
            }
            // A link that does not fit begins the next part. One that begins a part is always given, or we would never get past it.
            end = end.saturating_sub(link.url.chars().count() + link.text.chars().count()).max(*place).max(start + 1);
        }
        let mut places = places.iter();
        links.retain(|_| places.next().is_some_and(|place| (start..end).contains(place)));
        *text = head(&text[head(text, start).len()..], end - start).to_owned();
        (end < length).then_some(end)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn the_parts_add_up_to_the_whole(words in proptest::collection::vec("[aé日 ]{1,9}", 1..30), most in 1..90_usize) {
            let links: Vec<_> = words.iter().step_by(3).map(|word| Link { text: word.clone(), url: "https://a.example/".into() }).collect();
            let (mut all_text, mut all_links, mut next) = (String::new(), Vec::new(), Some(0));
            while let Some(offset) = next {
                let (mut text, mut own) = (words.concat(), links.clone());
                next = Part { max_chars: Some(most), offset: Some(offset) }.cut(&mut text, &mut own);
                let size = text.chars().count() + own.iter().map(|link| link.url.len()).sum::<usize>();
                prop_assert!(size <= most || text.chars().count() == 1);
                all_text += &text;
                all_links.extend(own);
            }
            prop_assert_eq!((all_text, all_links), (words.concat(), links));
        }
    }
}
