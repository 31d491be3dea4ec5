//! Scripts and constraint files, as text.

use std::path::{Path, PathBuf};

use super::decode::decode_script;
use crate::diagnostic::Result;
use crate::files::access::Files;

pub struct Script {
    /// Decoded, with `\n` line ends and composed accents.
    pub text: String,
    pub identity: PathBuf,
    pub folder: PathBuf,
}

impl Script {
    pub fn read(path: &Path, files: &mut Files) -> Result<Script> {
        let name = path.display().to_string();
        let text = decode_script(&files.read(path, &name)?, &name)?;
        Ok(Script {
            text,
            identity: files.identity(path),
            folder: path.parent().unwrap_or(Path::new("")).into(),
        })
    }
}
