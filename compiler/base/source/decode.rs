//! Turns the bytes of any input into text, and formatted text back into such bytes.

use super::lines::Lines;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How the files of word processors start.
const DOCUMENTS: [(&[u8], &str); 3] = [
    (b"%PDF-", "a PDF"),
    (b"{\\rtf", "rich text (RTF)"),
    (b"PK\x03\x04", "a Word document or another ZIP archive"),
];

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are not UTF-8 are read
/// as Windows-1252, except in JSON. Line ends are kept as they are.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.len() > limits::INPUT_BYTES {
        let message = format!("the file is larger than {} MiB", limits::INPUT_BYTES >> 20);
        return Err(Diagnostic::error(Code::Limit, message));
    }
    if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] = bytes {
        return Err(refusal("the file is in UTF-32, which strandc does not read"));
    }
    if let Some((_, kind)) = DOCUMENTS.iter().find(|(start, _)| bytes.starts_with(start)) {
        let error =
            Diagnostic::error(Code::Encoding, format!("the file is {kind}, not plain text"));
        return Err(error.help("copy the protocol into a text editor, and save it from there"));
    }
    let text = match detect(bytes) {
        (Some(encoding), mark) => wide(encoding, &bytes[mark..])?,
        (None, mark) => narrow(&bytes[mark..])?,
    };
    let line = |offset: usize| Lines::end_of(&text[..offset]).0;
    if let Some(at) = text.bytes().position(|byte| byte < 0x08) {
        let (byte, line) = (text.as_bytes()[at], line(at));
        let message =
            format!("the file holds binary data (the byte {byte} in line {line}), not text");
        let error = Diagnostic::error(Code::Encoding, message);
        return Err(error.help("check the file's name; strandc reads plain text files"));
    }
    if let Some(at) = text.find("\x1b[") {
        let message =
            format!("the file holds a terminal's colour codes, first in line {}", line(at));
        return Err(Diagnostic::error(Code::Encoding, message).help("save it again without colour"));
    }
    Ok(text)
}

/// The bytes of `text` in the encoding of `original`, from whose text it differs only in white
/// space. A file may mix UTF-8 and Windows-1252, so each character gets the bytes that it had.
pub(crate) fn encode_like(original: &[u8], text: &str) -> Result<Vec<u8>, Diagnostic> {
    let (encoding, mark) = detect(original);
    let mut bytes = original[..mark].to_vec();
    if let Some(encoding) = encoding {
        let order = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        bytes.extend(text.encode_utf16().flat_map(order));
    } else {
        let mut spellings = original[mark..].utf8_chunks().flat_map(|chunk| {
            let strays = chunk.invalid().iter().flat_map(|&byte| {
                let decoded = WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next();
                decoded.map(|c| (c, Some(byte)))
            });
            chunk.valid().chars().map(|c| (c, None)).chain(strays)
        });
        for c in text.chars() {
            let spelling = if c.is_ascii() { None } else { spellings.find(|it| it.0 == c) };
            match spelling {
                Some((_, Some(byte))) => bytes.push(byte),
                _ => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
    }
    if decode(&bytes)? != text {
        return Err(refusal("the result would not read back in the file's encoding"));
    }
    Ok(bytes)
}

/// Which UTF-16 the bytes are in, if any, and the length of their byte-order mark.
fn detect(bytes: &[u8]) -> (Option<&'static Encoding>, usize) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (None, 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        [1..0x80, 0, 1..0x80, 0, ..] => (Some(UTF_16LE), 0),
        [0, 1..0x80, 0, 1..0x80, ..] => (Some(UTF_16BE), 0),
        _ => (None, 0),
    }
}

fn narrow(bytes: &[u8]) -> Result<String, Diagnostic> {
    let is_json = matches!(bytes.trim_ascii_start(), [b'{' | b'[', ..]);
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        // JSON has no comments, so a wrong guess would change a name.
        if is_json && !chunk.invalid().is_empty() {
            let line = Lines::end_of(&text).0;
            return Err(refusal(&format!("JSON must be Unicode, and line {line} is not")));
        }
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Ok(text)
}

fn wide(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(String::from).ok_or_else(|| refusal("the file starts as UTF-16 but is damaged"))
}

fn refusal(message: &str) -> Diagnostic {
    Diagnostic::error(Code::Encoding, message).help("save it as UTF-8")
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "// café “x”\r\nprotocol P;";

    #[test]
    fn unicode_encodings_give_the_same_text() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok(TEXT));
            }
        }
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        assert_eq!(decode(b"// caf\xe9 \x93x\x94\r\nprotocol P;").as_deref(), Ok(TEXT));
    }

    #[test]
    fn json_in_a_code_page_is_refused() {
        let error = decode(b" {\n\"protocol\": \"\xd1\xe8\"}").unwrap_err();
        assert_eq!(error.message, "JSON must be Unicode, and line 2 is not");
    }

    #[test]
    fn colour_codes_are_named_with_their_line() {
        let error = decode(b"protocol P;\n\x1b[32magent\x1b[0m A { }").unwrap_err();
        assert_eq!(error.message, "the file holds a terminal's colour codes, first in line 2");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        for bytes in [&b"\x7fELF\x02\x01\0"[..], b"\xff\xfea", b"\xff\xfe\0\0a\0\0\0", b"\0"] {
            assert_eq!(decode(bytes).unwrap_err().code, Code::Encoding);
        }
    }
}
