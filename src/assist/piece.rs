//! Text for a front end to style.

/// Each holds its own line ends.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(tag = "style", content = "text", rename_all = "lowercase")]
pub enum Piece {
    Plain(String),
    Strong(String),
    Quiet(String),
    /// Statements, to be highlighted.
    Code(String),
}

impl Piece {
    pub fn line_end() -> Piece {
        Piece::Plain("\n".into())
    }
}
