//! Tables as Markdown and LaTeX.

use crate::common::{self, Folder, MANAGERS};

const MARKUP: &str = r##"t("[a] *b* | `c` <d> &amp;", 1.5). t("\\input{x}$_%#^~ -- 東\n", null). "##;

#[test]
fn markdown_keeps_text_as_text() {
    let table = common::script(&format!("{MARKUP} raw t(Text, N)."), &["--format", "markdown"]).ok().stdout;
    let expected = r##"| Text | N |
| --- | ---: |
| \[a\] \*b\* \| \`c\` \<d\> \&amp; | 1.5 |
| "\\\\input{x}\$\_%#^\~ -- 東\\n" | null |
"##;
    assert_eq!(table, expected);
}

#[test]
fn repairs_and_their_families_have_a_row_each() {
    let folder = Folder::new();
    folder.script(&format!("{MANAGERS} compare to \"c.md\". repairs 1 to \"r.md\"."), &[]).ok();
    let compared = folder.read("c.md");
    assert_eq!(compared.lines().count(), 6);
    assert!(
        compared
            .contains("| 1 | {mgr(bob, 70, rd), mgr(ken, 60, it), mgr(mary, 50, pr)} | yes | yes | yes |"),
        "{compared}"
    );
    assert!(folder.read("r.md").ends_with("| ... | there are more |\n"));
}

#[test]
fn latex_compiles_alone_and_inside_a_document() {
    let folder = Folder::new();
    let wide = (0..20).map(|column| format!("Column{column} = N")).collect::<Vec<_>>().join(", ");
    let questions = format!(
        "raw t(Text, N) to \"t.tex\". compare to \"c.tex\". raw N in 1..100, {wide} to \"w.tex\". raw N in 1..0 to \"e.tex\"."
    );
    folder.script(&format!("{MARKUP} {MANAGERS} {questions}"), &[]).ok();
    assert!(
        folder.read("t.tex").contains(r"input\{x\}\$\_\%\#") && !folder.read("t.tex").contains(r"\input{")
    );
    folder.write("all.tex", r"\documentclass{article}\usepackage{graphicx}\begin{document}\input{t}\par\input{c}\par\input{e}\end{document}");
    for file in ["t.tex", "c.tex", "w.tex", "e.tex", "all.tex"] {
        let log = folder.tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", file]);
        assert!(
            log.is_none_or(
                |log| log.contains("Output written") && (file == "all.tex" || !log.contains("Overfull"))
            ),
            "{file}"
        );
    }
}
