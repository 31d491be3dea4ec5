//! Generates the parser.

fn main() {
    println!("cargo::rerun-if-changed=grammar");
    let out = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let mut generator = lalrpop::Configuration::new();
    generator.set_out_dir(out).process_dir("grammar").expect("the grammar has no conflicts");
}
