//! Generates the parser, lists the lessons that `tutorial` embeds, and tells the tests which public data is there.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=grammar");
    println!("cargo::rerun-if-changed=examples/course");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut generator = lalrpop::Configuration::new();
    generator.set_out_dir(&out).process_dir("grammar").expect("the grammar has no conflicts");
    fs::write(out.join("course.rs"), course(Path::new("examples/course"))).expect("OUT_DIR is writable");

    declare_public_data();
}

/// Sets `cfg(public_data = NAME)` for each data set that is there. Only while a test is compiled can it be
/// marked as ignored. `tests/common/mod.rs` looks in the same places.
fn declare_public_data() {
    println!(r#"cargo::rustc-check-cfg=cfg(public_data, values("flights", "hospital"))"#);
    println!("cargo::rerun-if-env-changed=REPAIRLOG_DATA");
    let folder = PathBuf::from(env::var_os("REPAIRLOG_DATA").unwrap_or("../shared/data".into()));

    for name in ["flights", "hospital"] {
        // A missing file cannot be watched, as Cargo would then build anew every time.
        let table = folder.join(name).join("dirty.csv");
        if table.exists() {
            println!("cargo::rerun-if-changed={}", table.display());
            println!(r#"cargo::rustc-cfg=public_data="{name}""#);
        }
    }
}

/// A slice of (file name, lesson, solution), as Rust source.
fn course(folder: &Path) -> String {
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = files.filter_map(|file| file.file_name().into_string().ok()).collect();
    names.retain(|name| name.ends_with(".rules"));
    names.sort();
    let read = |path: PathBuf| match fs::read_to_string(&path) {
        Ok(text) => text.replace("\r\n", "\n"),
        Err(error) => panic!("{}: {error}", path.display()),
    };
    let lesson = |name| (name, read(folder.join(name)), read(folder.join("solutions").join(name)));
    format!("&{:?}", names.iter().map(lesson).collect::<Vec<_>>())
}
