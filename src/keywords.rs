//! Every keyword. The lexer, the parser's messages, completion, highlighting and the prompt all read this table.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// It starts a statement.
    Start,
    /// It starts a statement that holds no formula, and so needs no period at a prompt.
    StartShort,
    /// It may stand in a formula, or after one.
    Formula,
    /// It only continues some statement.
    Within,
}

pub struct Row {
    pub text: &'static str,
    pub place: Place,
    /// It cannot name a relation or stand as a bare constant. A new keyword never is.
    pub is_reserved: bool,
    /// A model of the statement that it starts, for a syntax error to show.
    pub model: Option<&'static str>,
    /// What completion offers after it, if only these can follow.
    pub followers: &'static [&'static str],
}

impl Row {
    const fn new(text: &'static str, place: Place) -> Row {
        Row { text, place, is_reserved: false, model: None, followers: &[] }
    }

    const fn reserved(self) -> Row {
        Row { is_reserved: true, ..self }
    }

    const fn like(self, model: &'static str) -> Row {
        Row { model: Some(model), ..self }
    }

    const fn then(self, followers: &'static [&'static str]) -> Row {
        Row { followers, ..self }
    }
}

macro_rules! keywords {
    ($($variant:ident $text:literal $place:ident $(. $detail:ident ($($argument:expr)?))*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($variant),* }

        static ROWS: &[Row] = &[$(Row::new($text, Place::$place) $(.$detail($($argument)?))*),*];

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            pub fn of(word: &str) -> Option<Keyword> {
                match word { $($text => Some(Keyword::$variant),)* _ => None }
            }
        }
    };
}

keywords! {
    Not "not" Formula.reserved(),
    And "and" Formula.reserved(),
    Or "or" Formula.reserved(),
    Exists "exists" Formula.reserved(),
    Forall "forall" Formula.reserved(),
    Mod "mod" Formula.reserved(),
    Null "null" Formula.reserved(),
    In "in" Start.like("in core: emp(N, S).` or `in without { emp(john, 40000) }: emp(N, S).").then(&["core: ", "grounded: ", "repair: ", "without "]),
    Sum "sum" Formula,
    Min "min" Formula,
    Max "max" Formula,
    Mean "mean" Formula,
    Optional "optional" Formula,
    To "to" Formula,

    Relation "relation" Start.like("relation emp(name: text, salary: number)."),
    Fixed "fixed" Start.like("fixed city, rank."),
    Store "store" Start.like("store person(lowercase(M), C) :- typed(M, C)."),
    Key "key" Start.like("key emp(name)."),
    Fd "fd" Start.like("fd emp: name -> salary, dept."),
    Deny "deny" Start.reserved().like("deny negative: emp(_, S), S < 0."),
    Priority "priority" Start.like("priority r(day: A) > r(day: B) :- A > B."),
    Otherwise "otherwise" Start.like("otherwise priority mgr() > emp().").then(&["priority ", "apply "]),
    Retract "retract" StartShort.like("retract emp(john, _)."),
    Drop "drop" StartShort.like("drop overpaid."),
    Include "include" StartShort.like("include \"other.rules\"."),
    Load "load" Start.like("load emp from \"emp.csv\" (delimiter: \";\") with source = hr."),
    From "from" Within,
    With "with" Within,
    Template "template" Start.like("template unique(r, c) { key r(c). }"),
    Apply "apply" Start.like("apply higher(emp, salary)."),
    Exercise "exercise" Start.like("exercise rich \"Who earns over 60000?\" { rich(N) :- emp(N, S), S > 60000. }"),
    Prefer "prefer" StartShort.like("prefer global.").then(&["none", "pareto", "global", "completion"]),

    Certain "certain" Start.reserved(),
    Possible "possible" Start.reserved(),
    Raw "raw" Start.reserved(),
    Why "why" Start.reserved(),
    Range "range" Start.like("range T: T = sum S { emp(_, S) }."),
    Frequency "frequency" Start.like("frequency of emp(john, S).").then(&["of "]),
    Of "of" Within,
    How "how" Start.like("how to get emp(john, 40000).").then(&["to get "]),
    Get "get" Within,
    Conflicts "conflicts" StartShort,
    Summary "summary" StartShort,
    Mend "mend" StartShort.like("mend emp to \"mended.csv\"."),
    Priorities "priorities" StartShort,
    Winnow "winnow" StartShort,
    Repair "repair" StartShort.like("repair trying { emp(john, 40000) }.").then(&["trying ", "to "]),
    Trying "trying" Within,
    Trace "trace" StartShort.like("repair trying { emp(john, 40000) }.").then(&["repair"]),
    Repairs "repairs" StartShort,
    Count "count" StartShort.like("count repairs.").then(&["repairs"]),
    Compare "compare" StartShort,
    Check "check" StartShort.like("check without { emp(john, 40000) }.").then(&["without "]),
    Without "without" Within,
    Graph "graph" StartShort.like("graph emp(john, 40000) to \"john.svg\"."),
    Plain "plain" Within,
    Expect "expect" Start.like("expect true: emp(john, _).` or `expect 3 repairs.").then(&["true: ", "false: ", "undetermined: "]),
    Show "show" StartShort,
    Relations "relations" StartShort,
}

/// What only a prompt understands.
pub const COMMANDS: [&str; 9] =
    ["help", "quit", "exit", "undo", "reset", "tutorial", "step", "next", "solution"];

impl Keyword {
    pub fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    pub fn text(self) -> &'static str {
        self.row().text
    }

    pub fn is_reserved(self) -> bool {
        self.row().is_reserved
    }

    pub fn starts_statement(self) -> bool {
        matches!(self.row().place, Place::Start | Place::StartShort)
    }

    /// `count` is an aggregate too, and `in` a range.
    pub fn is_in_formulas(self) -> bool {
        self.row().place == Place::Formula || matches!(self, Keyword::Count | Keyword::In)
    }
}

pub fn is_reserved(word: &str) -> bool {
    Keyword::of(word).is_some_and(Keyword::is_reserved)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_textmate_grammar_has_the_same_keywords() {
        let grammar = include_str!("../editors/vscode/syntaxes/repairlog.tmLanguage.json");
        let grammar: serde_json::Value = serde_json::from_str(grammar).unwrap();
        for (scope, is_reserved) in
            [("keyword.control.reserved.repairlog", true), ("keyword.other.repairlog", false)]
        {
            let pattern = grammar["patterns"]
                .as_array()
                .unwrap()
                .iter()
                .find(|pattern| pattern["name"] == scope)
                .unwrap();
            let listed = pattern["match"]
                .as_str()
                .unwrap()
                .split(['(', ')'])
                .find(|group| group.contains('|'))
                .unwrap();
            let known: Vec<&str> =
                ROWS.iter().filter(|row| row.is_reserved == is_reserved).map(|row| row.text).collect();
            assert_eq!(listed, known.join("|"), "{scope}");
        }
    }
}
