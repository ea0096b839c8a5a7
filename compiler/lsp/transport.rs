//! Frames messages. The reader of `lsp-server` gives up at the first malformed one; this one says
//! what is wrong with it and finds the next.

use lsp_server::{ErrorCode, Message, Request};
use serde::Serialize;
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const LENGTH: &str = "content-length:";

/// Something that is no message.
pub(super) struct Malformed {
    /// The id of the request that it was meant to be, or null.
    id: Value,
    code: ErrorCode,
    why: String,
}

/// The next message, or `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Malformed>>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // The body of a message without a length may stand in front of this header.
        if let Some((_, digits)) = line.rsplit_once(LENGTH) {
            length = digits.trim().parse().ok();
        }
    }
    let Some(length) = length else {
        return Ok(Some(Err(unreadable("the header has no valid `Content-Length`".to_owned()))));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(parse(&body)))
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let value: Value = serde_json::from_slice(body)
        .or_else(|_| serde_json::from_slice(&super::utf16::mend(body)))
        .map_err(|error| unreadable(format!("the message is not JSON: {error}")))?;
    let id = value.get("id").cloned();
    let is_response = value.get("result").or(value.get("error")).is_some();
    let message = match id.is_some() && !is_response {
        true => serde_json::from_value::<Request>(value).map(Message::Request),
        false => serde_json::from_value(value),
    };
    message.map_err(|_| Malformed {
        id: id.filter(|id| !is_response && (id.is_number() || id.is_string())).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        why: "a request is an object with a string `method` and an integer or string `id`".into(),
    })
}

fn unreadable(why: String) -> Malformed {
    Malformed { id: Value::Null, code: ErrorCode::ParseError, why }
}

impl Malformed {
    /// Writes the error, for which `lsp_server::Response` lacks the null id.
    pub(super) fn answer(self, output: &mut dyn Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.why });
        write(output, &json!({ "jsonrpc": "2.0", "id": self.id, "error": error }))
    }
}

/// Writes a notification that may be large, without making a `Value` of it first.
pub(super) fn notify(
    output: &mut dyn Write,
    method: &str,
    params: impl Serialize,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Notification<'a, T> {
        jsonrpc: &'a str,
        method: &'a str,
        params: T,
    }
    write(output, &Notification { jsonrpc: "2.0", method, params })
}

fn write(output: &mut dyn Write, message: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_string(message)?;
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
