//! The one place where bytes become text, and text the same bytes again.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) struct Decoded {
    pub(crate) text: String,
    encoding: &'static Encoding,
    has_mark: bool,
}

/// A byte-order mark decides; else zero bytes mean UTF-16; else UTF-8 if it is valid; else a Chinese, Japanese or
/// Korean code page if the text looks like one; else Windows-1252. Outside comments and strings AADL is ASCII, so a
/// wrong guess can at worst make a symbol unknown, which is reported.
pub(crate) fn decode(bytes: &[u8]) -> Decoded {
    let marked = Encoding::for_bom(bytes);
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match marked {
        Some((encoding, _)) => encoding,
        None if zeros(1) * 4 > bytes.len() => UTF_16LE,
        None if zeros(0) * 4 > bytes.len() => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => {
            let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            Some(detector.guess(None, chardetng::Utf8Detection::Deny))
                .filter(|it| !it.is_single_byte())
                .unwrap_or(WINDOWS_1252)
        }
    };
    let (text, _) = encoding.decode_without_bom_handling(&bytes[marked.map_or(0, |(_, length)| length)..]);
    Decoded { text: text.into_owned(), encoding, has_mark: marked.is_some() }
}

impl Decoded {
    /// Other text in the encoding of this one.
    pub(crate) fn encode(&self, text: &str) -> Vec<u8> {
        let text = if self.has_mark { format!("\u{FEFF}{text}") } else { text.to_owned() };
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(&text).0.into_owned(),
        }
    }
}
