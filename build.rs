//! Generates the parser, and lists the lessons that `tutorial` embeds.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=grammar");
    println!("cargo::rerun-if-changed=examples/course");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut generator = lalrpop::Configuration::new();
    generator.set_out_dir(&out).process_dir("grammar").expect("the grammar has no conflicts");
    fs::write(out.join("course.rs"), course(Path::new("examples/course"))).expect("OUT_DIR is writable");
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
