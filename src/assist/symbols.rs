//! The names in a script: where each is defined, and what a word refers to.

use std::ops::Range;

use crate::keywords::Keyword;
use crate::source::Span;
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::syntax::lexer::{Lexeme, Token, lex};

/// Of those that define one relation, the first kinds say the most about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Declaration,
    Load,
    Rule,
    /// A run of facts of one relation.
    Facts,
    Column,
    Constraint,
    Priority,
    Template,
    Application,
    Exercise,
    Include,
    Question,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub kind: SymbolKind,
    /// For a statement that has no name, its text.
    pub name: Name,
    pub whole: Span,
    pub children: Vec<Symbol>,
}

impl SymbolKind {
    fn defines_relation(self) -> bool {
        matches!(self, SymbolKind::Declaration | SymbolKind::Load | SymbolKind::Rule | SymbolKind::Facts)
    }
}

/// Adds the statement to an outline, if it belongs in one.
pub fn add_symbol(outline: &mut Vec<Symbol>, statement: &Statement) {
    use StatementKind as Is;
    let whole = statement.span;
    let mut children = vec![];
    let (kind, name) = match &statement.kind {
        Is::Fact(atom) => match outline.last_mut() {
            Some(last)
                if last.kind == SymbolKind::Facts
                    && last.name.text == atom.relation.text
                    && last.whole.source == whole.source =>
            {
                return last.whole.end = whole.end;
            }
            _ => (SymbolKind::Facts, Some(&atom.relation)),
        },
        Is::Relation { name, columns } => {
            let column = |(name, _): &(Name, _)| Symbol {
                kind: SymbolKind::Column,
                name: name.clone(),
                whole: name.span,
                children: vec![],
            };
            children.extend(columns.iter().map(column));
            (SymbolKind::Declaration, Some(name))
        }
        Is::Load(load) => (SymbolKind::Load, Some(&load.relation)),
        Is::Rule { head, .. } | Is::Store { head, .. } => (SymbolKind::Rule, Some(&head.relation)),
        Is::Key { .. } | Is::Fd { .. } | Is::Deny { .. } | Is::DenyFrom { .. } => {
            (SymbolKind::Constraint, statement.label())
        }
        Is::Priority { .. } => (SymbolKind::Priority, statement.label()),
        Is::Template(template) => {
            template.body.iter().for_each(|inner| add_symbol(&mut children, inner));
            (SymbolKind::Template, Some(&template.name))
        }
        Is::Exercise(exercise) => {
            exercise.body.iter().for_each(|inner| add_symbol(&mut children, inner));
            (SymbolKind::Exercise, Some(&exercise.name))
        }
        Is::Apply { .. } => (SymbolKind::Application, None),
        Is::Include(_) => (SymbolKind::Include, None),
        Is::Question { .. } => (SymbolKind::Question, None),
        Is::Fixed(_) | Is::Retract(_) | Is::Drop(_) | Is::Prefer(_) => return,
    };
    let spelt = || Name { text: statement.to_string().trim_end_matches('.').into(), span: whole };
    outline.push(Symbol { kind, name: name.cloned().unwrap_or_else(spelt), whole, children });
}

pub enum Referent<'a> {
    Symbols(Vec<&'a Symbol>),
    /// The path of a file, in its quotes.
    Path(Range<usize>),
}

/// What the word at `offset` refers to. `symbols` are those of the script and of all that it includes.
pub fn referent<'a>(text: &str, offset: usize, symbols: &'a [Symbol]) -> Option<Referent<'a>> {
    let tokens: Vec<Lexeme> = lex(text, 0).filter(|lexeme| lexeme.1 != Token::Comment).collect();
    let is_named = |token: Token| matches!(token, Token::Word | Token::Keyword(_) | Token::Text);
    let at =
        tokens.iter().rposition(|&(start, token, end)| is_named(token) && (start..=end).contains(&offset))?;
    let spelling = |&(start, _, end): &Lexeme| &text[start..end];
    let word = spelling(&tokens[at]);
    let statement = &tokens
        [tokens[..at].iter().rposition(|lexeme| lexeme.1 == Token::Period).map_or(0, |end| end + 1)..at];
    let previous = statement.last().map(|lexeme| lexeme.1);
    if tokens[at].1 == Token::Text {
        let is_path = matches!(previous, Some(Token::Keyword(Keyword::Include | Keyword::From)));
        return is_path.then(|| Referent::Path(tokens[at].0..tokens[at].2));
    }
    let in_exercises = symbols
        .iter()
        .filter(|symbol| symbol.kind == SymbolKind::Exercise)
        .flat_map(|exercise| &exercise.children);
    let named = |word: &str, test: &dyn Fn(SymbolKind) -> bool| -> Vec<&Symbol> {
        symbols
            .iter()
            .chain(in_exercises.clone())
            .filter(|symbol| symbol.name.text == word && test(symbol.kind))
            .collect()
    };
    let relation = |word: &str| {
        let mut found = named(word, &SymbolKind::defines_relation);
        let has_more = found.iter().any(|symbol| symbol.kind != SymbolKind::Facts);
        found.retain(|symbol| !has_more || symbol.kind != SymbolKind::Facts);
        found
    };
    // A column belongs to the nearest relation before it that declares one of its name.
    let column = || {
        let declarations = statement
            .iter()
            .rev()
            .flat_map(|lexeme| named(spelling(lexeme), &|kind| kind == SymbolKind::Declaration));
        declarations
            .flat_map(|declaration| &declaration.children)
            .filter(|column| column.name.text == word)
            .take(1)
            .collect::<Vec<_>>()
    };
    let next = tokens.get(at + 1).map(|lexeme| lexeme.1);
    let first =
        statement.iter().map(|lexeme| lexeme.1).find(|&token| token != Token::Keyword(Keyword::Otherwise));
    let lists_columns = matches!(first, Some(Token::Keyword(Keyword::Key | Keyword::Fd | Keyword::Apply)));
    let found = match previous {
        Some(Token::Keyword(Keyword::Apply)) => named(word, &|kind| kind == SymbolKind::Template),
        Some(Token::Keyword(Keyword::Drop)) => named(word, &|kind| {
            matches!(
                kind,
                SymbolKind::Constraint | SymbolKind::Priority | SymbolKind::Rule | SymbolKind::Template
            )
        }),
        Some(Token::Open | Token::Comma) if next == Some(Token::Colon) => column(),
        _ if lists_columns
            && statement.len() > 1
            && let found @ [_, ..] = &column()[..] =>
        {
            found.to_vec()
        }
        _ if relation_tokens(text, &tokens).any(|lexeme| *lexeme == tokens[at]) => relation(word),
        _ => vec![],
    };
    Some(Referent::Symbols(found))
}

/// The words that stand where the name of a relation can.
pub fn relations_named(text: &str) -> Vec<&str> {
    let tokens: Vec<Lexeme> = lex(text, 0).filter(|lexeme| lexeme.1 != Token::Comment).collect();
    relation_tokens(text, &tokens).map(|&(start, _, end)| &text[start..end]).collect()
}

fn relation_tokens<'a>(text: &str, tokens: &'a [Lexeme]) -> impl Iterator<Item = &'a Lexeme> {
    use Keyword::{Apply, Certain, Deny, Fd, Fixed, Load, Mend, Of, Possible, Raw};
    let mut in_list = false;
    (0..tokens.len()).filter_map(move |at| {
        let (start, token, end) = tokens[at];
        let previous = at.checked_sub(1).map(|before| tokens[before].1);
        let next = tokens.get(at + 1).map(|lexeme| lexeme.1);
        in_list =
            token != Token::Period && (in_list || matches!(previous, Some(Token::Keyword(Apply | Fixed))));
        let ends_query = matches!(next, None | Some(Token::Period | Token::Keyword(Keyword::To)));
        let is_relation = match previous {
            Some(Token::Keyword(Apply)) => false,
            _ if in_list || next == Some(Token::Open) => true,
            Some(Token::Keyword(Fd | Mend | Load)) => true,
            Some(Token::Keyword(Deny)) => next == Some(Token::Keyword(Keyword::From)),
            Some(Token::Ask | Token::Colon | Token::Keyword(Certain | Possible | Raw | Of)) => ends_query,
            _ => false,
        };
        let is_word = matches!(token, Token::Word | Token::Keyword(_))
            && !crate::keywords::is_reserved(&text[start..end]);
        (is_word && is_relation).then(|| &tokens[at])
    })
}
