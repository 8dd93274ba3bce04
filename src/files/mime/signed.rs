//! Takes the message out of an S/MIME signature. That needs no key, unless the message is also encrypted.

use bcder::{
    Mode, OctetString, Oid, Tag,
    decode::{Constructed, DecodeError, Source},
};

fn inside<S: Source>(info: &mut Constructed<'_, S>) -> Result<OctetString, DecodeError<S::Error>> {
    Oid::take_from(info)?;
    info.take_constructed_if(Tag::CTX_0, |wrapper| {
        wrapper.take_sequence(|signed| {
            signed.take_u8()?;
            signed.take_set(|algorithms| algorithms.skip_all())?;
            let content = signed.take_sequence(|content| {
                Oid::take_from(content)?;
                content.take_constructed_if(Tag::CTX_0, OctetString::take_from)
            })?;
            signed.skip_all()?;
            Ok(content)
        })
    })
}

/// The content of RFC 5652's `SignedData`. The signature is not checked.
pub fn content(p7m: &[u8]) -> Option<Vec<u8>> {
    Some(Mode::Ber.decode(p7m, |all| all.take_sequence(inside)).ok()?.to_bytes().to_vec())
}
