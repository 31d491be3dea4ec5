//! What is never read, and never written.

use std::fs;

use crate::common::Folder;

const TABLE: &str = "a\n1\n";

fn names(folder: &Folder, path: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path().join(path)).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn nothing_is_written_over_a_file_that_was_read() {
    let folder = Folder::new();
    folder.write("t.csv", TABLE);
    for write in [
        "raw t(A) to \"t.csv\"",
        "raw t(A) to \"new/../t.csv\"",
        "repair to \"./\"",
        "show to \"main.rules\"",
    ] {
        let script = format!("load t from \"t.csv\". a(1). {write}.");
        folder.script(&script, &[]).exits(2).says(&["has read"]);
        assert_eq!((folder.read("t.csv").as_str(), folder.read("main.rules")), (TABLE, script));
        assert_eq!(names(&folder, "."), ["main.rules", "t.csv"]);
    }
}

#[test]
fn a_folder_is_written_whole_or_not_at_all() {
    let folder = Folder::new();
    folder.write("out/a.csv", "old").write("out/removed.csv/blocker", "");
    folder.script(r#"a(1). repair to "out/"."#, &[]).exits(2).says(&["cannot write out/"]);
    assert_eq!(folder.read("out/a.csv"), "old");
    assert_eq!(names(&folder, "out"), ["a.csv", "removed.csv"]);
}

#[test]
fn a_sandbox_reads_below_the_script_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("outside.csv", TABLE).write("box/data/t.csv", TABLE).write("box2/t.csv", TABLE);
    let run = |script: &str| folder.write("box/s.rules", script).run(&["--sandbox", "box/s.rules"]);
    run(r#"load t from "data/../data/t.csv". expect true: t(1)."#).ok();
    let absolute = folder.path().join("outside.csv");
    for path in [
        "../outside.csv",
        "../absent.csv",
        "../box2/t.csv",
        "absent/../../outside.csv",
        absolute.to_str().unwrap(),
    ] {
        for statement in ["load t from", "include", "relation t(a). deny t from"] {
            run(&format!("{statement} {path:?}.")).exits(2).says(&["--sandbox"]);
        }
    }
    for write in ["raw t(A) to \"new/a.csv\"", "repair to \"new/\"", "repair to \"a.sqlite\""] {
        run(&format!("t(1). {write}.")).exits(2).says(&["--sandbox"]);
    }
    assert_eq!(names(&folder, "box"), ["data", "s.rules"]);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Command;

    use super::*;
    use crate::common::{BINARY, finish};

    #[test]
    fn a_link_does_not_lead_out_of_a_sandbox() {
        let folder = Folder::new();
        folder.write("outside/t.csv", TABLE).write("box/t.csv", TABLE);
        for (target, link) in
            [("../outside/t.csv", "file.csv"), ("../outside", "folder"), ("t.csv", "inside.csv")]
        {
            symlink(target, folder.path().join("box").join(link)).unwrap();
        }
        let run = |path| {
            folder.write("box/s.rules", format!("load t from {path:?}.")).run(&["--sandbox", "box/s.rules"])
        };
        run("inside.csv").ok();
        for path in ["file.csv", "folder/t.csv", "folder/../outside/t.csv", "folder/absent.csv"] {
            run(path).exits(2).says(&["--sandbox"]);
        }
    }

    #[test]
    fn a_link_does_not_hide_a_file_that_was_read() {
        let folder = Folder::new();
        folder.write("t.csv", TABLE);
        symlink("t.csv", folder.path().join("link.csv")).unwrap();
        folder.script(r#"load t from "t.csv". conflicts to "link.csv"."#, &[]).exits(2).says(&["has read"]);
        assert_eq!(folder.read("t.csv"), TABLE);
    }

    #[test]
    fn a_pipe_or_a_folder_is_refused_at_once() {
        let folder = Folder::new();
        assert!(Command::new("mkfifo").arg(folder.path().join("pipe.csv")).status().unwrap().success());
        for statement in ["load t from", "include", "conflicts to"] {
            folder.script(&format!("{statement} \"pipe.csv\"."), &[]).exits(2).says(&["not a regular file"]);
        }
        folder.script(r#"load t from "."."#, &[]).exits(2).says(&["is a folder"]);
    }

    /// A limit on the size of files fails a write halfway, as a full disk does.
    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file() {
        let folder = Folder::new();
        folder
            .write("out.csv", "old")
            .write("s.rules", r#"n(0). n(X + 1) :- n(X), X < 2000. raw n(X) to "out.csv"."#);
        let mut shell = Command::new("sh");
        shell
            .args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" s.rules", BINARY])
            .current_dir(folder.path());
        finish(&mut shell, None).exits(2).says(&["cannot write out.csv"]);
        assert_eq!(folder.read("out.csv"), "old");
        assert_eq!(names(&folder, "."), ["out.csv", "s.rules"]);
    }

    #[test]
    fn a_replaced_file_keeps_its_permissions() {
        let folder = Folder::new();
        let path = folder.write("out.csv", "old").path().join("out.csv");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        folder.script(r#"t(1). raw t(A) to "out.csv"."#, &[]).ok();
        assert_eq!(
            (folder.read("out.csv").as_str(), path.metadata().unwrap().permissions().mode() & 0o777),
            ("A\n1\n", 0o600)
        );
    }
}

#[test]
fn a_store_that_fails_halfway_is_told_what_was_written() {
    use std::io::{ErrorKind, Result};
    use std::path::Path;

    struct FullAtB;

    impl repairlog::FileStore for FullAtB {
        fn read(&self, _: &Path) -> Result<Vec<u8>> {
            Err(ErrorKind::NotFound.into())
        }

        fn write(&self, path: &Path, _: &[u8]) -> Result<()> {
            if path.ends_with("b.csv") { Err(ErrorKind::StorageFull.into()) } else { Ok(()) }
        }
    }

    let mut engine = repairlog::Engine::new();
    engine.set_files(FullAtB);
    let error = engine.run(r#"a(1). b(1). repair to "out/"."#).unwrap_err();
    assert_eq!(
        error.messages()[0].text,
        "cannot write out/: b.csv: the disk is full; only these were written: a.csv"
    );
}

/// A spreadsheet lets others read its file, but not rename or replace it.
#[cfg(windows)]
#[test]
fn a_file_that_is_open_in_a_spreadsheet_leaves_the_whole_folder_old() {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_SHARE_READ: u32 = 1;
    let folder = Folder::new();
    folder.write("out/a.csv", "old").write("out/c.csv", "old");
    let _open =
        fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(folder.path().join("out/c.csv"));

    folder
        .script(r#"a(1). b(1). c(1). repair to "out/"."#, &[])
        .exits(2)
        .says(&["c.csv", "no file was changed"]);
    assert_eq!(folder.read("out/a.csv"), "old");
    assert_eq!(names(&folder, "out"), ["a.csv", "c.csv"]);
}
