//! What pictures and tables in TeX share: a file that compiles alone and can also be `\input`.

use super::escape::width;

const OPENING: &str = r"\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\repairlogbegin{}\def\repairlogend{}%
\else
  \def\repairlogbegin{\documentclass{article}\usepackage{PACKAGE}%
    \usepackage[GEOMETRY]{geometry}%
    \pagestyle{empty}\begin{document}\noindent}%
  \def\repairlogend{\end{document}}%
\fi
\repairlogbegin
\begingroup
% A character that pdfLaTeX does not know is shown by its code point.
\ifdefined\Umathcode
  \def\rlchar#1#2#3#4{#1}%
\else
  \fontencoding{T1}%
  \def\rlchar#1#2#3#4{\ifcsname u8:\detokenize{#1}\endcsname#1\else
    \raisebox{-0.3ex}{\resizebox{#4em}{2ex}{\shortstack{\,#2\,\\#3}}}\fi}%
\fi
";

pub const CLOSING: &str = "\\endgroup\n\\repairlogend\n";

pub fn opening(subject: &str, package: &str, geometry: &str) -> String {
    let code = OPENING.replace("PACKAGE", package).replace("GEOMETRY", geometry);
    format!(
        "% {subject} by repairlog. Compile this file alone,\n% or \\input it into a document that loads {package}.\n{code}"
    )
}

/// A character beyond ASCII.
pub fn foreign(c: char) -> String {
    let ems = width(c.encode_utf8(&mut [0; 4])).max(1) as f64 * 0.525;
    format!("\\rlchar{{{c}}}{{{:02X}}}{{{:02X}}}{{{ems}}}", c as u32 >> 8, c as u32 & 0xff)
}
