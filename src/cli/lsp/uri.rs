//! Paths as `file:` URIs, in the forms of RFC 8089 that editors send.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Whose paths are meant. It is a value, so that both kinds are tested on either system.
#[derive(Clone, Copy, PartialEq, Eq)]
enum System {
    Unix,
    Windows,
}

const THIS_SYSTEM: System = if cfg!(windows) { System::Windows } else { System::Unix };

/// `None` unless it names a file that this system can reach.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    path_on(THIS_SYSTEM, uri).map(PathBuf::from)
}

/// The URI of a path, which is first made absolute.
pub fn uri_of(path: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path) {
        // After a symbolic link, `..` does not lead back.
        match part == ".." && !plain.is_symlink() {
            true => _ = plain.pop(),
            false => plain.push(part),
        }
    }
    uri_on(THIS_SYSTEM, &plain.to_string_lossy())
}

fn path_on(system: System, uri: &str) -> Option<String> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest).decode_utf8_lossy();

    // The host is optional: `file:/a` is `file:///a`.
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) if starts_with_drive(rest) => ("", rest),
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", &*rest),
    };
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if system == System::Unix {
        return (is_local && path.starts_with('/')).then(|| path.into());
    }

    let path = match path.trim_start_matches('/') {
        on_drive if is_local && starts_with_drive(on_drive) => on_drive.into(),
        // `file:////server/share`, which is also seen with five slashes.
        shared if host.is_empty() && path.starts_with("//") => format!("//{shared}"),
        _ if host.is_empty() => return None,
        _ => format!("//{host}{path}"),
    };
    Some(path.replace('/', r"\"))
}

fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

fn uri_on(system: System, path: &str) -> String {
    let host_and_path = match system {
        System::Unix => format!("/{}", path.trim_start_matches('/')),
        System::Windows => {
            let path = path.replace('\\', "/");
            let plain =
                path.strip_prefix("//?/UNC").map_or(path.replacen("//?/", "", 1), |rest| format!("/{rest}"));
            plain.strip_prefix("//").map_or(format!("/{plain}"), String::from)
        }
    };
    format!("file://{}", utf8_percent_encode(&host_and_path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::System::{Unix, Windows};
    use super::*;

    #[test]
    fn every_form_of_a_uri_gives_its_path() {
        for (system, uris, path) in [
            (Unix, &["file:///a%20b/c", "file:/a%20b/c", "FILE://LocalHost/a b/c"][..], Some("/a b/c")),
            (Unix, &["file://server/a", "file:a", "file://", "untitled:/a"], None),
            (
                Windows,
                &["file:///c%3A/a", "file:/c:/a", "file:c:/a", "file://c:/a", "file://localhost/c:/a"],
                Some(r"c:\a"),
            ),
            (
                Windows,
                &["file://host/share/a", "file:////host/share/a", "file://///host/share/a"],
                Some(r"\\host\share\a"),
            ),
            (Windows, &["file://localhost/share/a"], Some(r"\\localhost\share\a")),
            (Windows, &["file://wsl%24/Debian/a"], Some(r"\\wsl$\Debian\a")),
            (Windows, &["file:///a", "file://host"], None),
        ] {
            for uri in uris {
                assert_eq!(path_on(system, uri).as_deref(), path, "{uri}");
            }
        }
    }

    #[test]
    fn a_share_is_the_host_of_its_uri() {
        for (paths, uri) in [
            ([r"C:\a b\c", r"\\?\C:\a b\c"], "file:///C%3A/a%20b/c"),
            ([r"\\host\share\a", r"\\?\UNC\host\share\a"], "file://host/share/a"),
        ] {
            assert_eq!(paths.map(|path| uri_on(Windows, path)), [uri, uri]);
            assert_eq!(path_on(Windows, uri).unwrap(), paths[0]);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_path_survives_its_uri() {
        let uri = uri_of(Path::new("/no such/x/../größe #1.rules"));
        assert_eq!(uri, "file:///no%20such/gr%C3%B6%C3%9Fe%20%231.rules");
        assert_eq!(path_of(&uri).unwrap(), Path::new("/no such/größe #1.rules"));
    }
}
