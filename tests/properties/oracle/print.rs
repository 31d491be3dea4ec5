//! Programs as scripts. Wherever the language has two ways to say a thing, chance picks one.

use std::fmt;

use fastrand::Rng;

use super::program::*;

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Null => write!(out, "null"),
            Value::Number(number) if number.is_integer() => write!(out, "{number}"),
            // The generators write no fractions but halves.
            Value::Number(number) => write!(out, "{}", *number.numer() as f64 / *number.denom() as f64),
            Value::Text(letter) => write!(out, "{letter}"),
        }
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}({})", self.relation.name, list(&self.values, Value::to_string))
    }
}

pub fn list<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(", ")
}

/// Of one width, so that no name is a part of another.
pub fn name(variable: &Variable) -> String {
    format!("V{variable:03}")
}

fn column(position: &usize) -> String {
    format!("c{position}")
}

fn bracket(text: String, needed: bool) -> String {
    if needed { format!("({text})") } else { text }
}

/// `context` is how tightly the surrounding operator binds.
fn term(it: &Term, context: u8) -> String {
    match it {
        Term::Any => "_".into(),
        Term::Variable(variable) => name(variable),
        Term::Constant(value) => value.to_string(),
        Term::Call(function, arguments) => format!("{function}({})", list(arguments, |it| term(it, 0))),
        Term::Minus(operand) => format!("- {}", term(operand, 3)),
        Term::Binary(left, operator, right) => {
            let level = if matches!(*operator, "+" | "-") { 1 } else { 2 };
            bracket(format!("{} {operator} {}", term(left, level), term(right, level + 1)), level < context)
        }
    }
}

fn atom(it: &Atom, rng: &mut Rng) -> String {
    if !it.relation.declared || rng.bool() {
        return format!("{}({})", it.relation.name, list(&it.terms, |it| term(it, 0)));
    }
    let mut given: Vec<_> = it.terms.iter().enumerate().filter(|(_, it)| **it != Term::Any).collect();
    rng.shuffle(&mut given);
    format!("{}({})", it.relation.name, list(given, |(at, it)| format!("{}: {}", column(&at), term(it, 0))))
}

fn shuffled(parts: &[Formula], level: u8, joints: [&str; 2], rng: &mut Rng) -> String {
    let mut parts: Vec<_> = parts.iter().map(|part| formula(part, level, rng)).collect();
    rng.shuffle(&mut parts);
    parts.join(joints[usize::from(rng.u8(..5) == 0)])
}

fn formula(it: &Formula, context: u8, rng: &mut Rng) -> String {
    match it {
        Formula::Atom(it) => atom(it, rng),
        Formula::Compare(left, operator, right) if rng.bool() => {
            format!("{} {operator} {}", term(left, 0), term(right, 0))
        }
        Formula::Compare(left, operator, right) => {
            let mirror =
                if operator.contains('<') { operator.replace('<', ">") } else { operator.replace('>', "<") };
            format!("{} {mirror} {}", term(right, 0), term(left, 0))
        }
        Formula::Not(inner) => format!("not {}", formula(inner, 3, rng)),
        Formula::And(parts) => bracket(shuffled(parts, 2, [", ", " and "], rng), context > 2),
        Formula::Or(parts) => bracket(shuffled(parts, 1, [" or ", "; "], rng), context > 1),
        Formula::Implies(premise, conclusion) => {
            bracket(format!("{} -> {}", formula(premise, 1, rng), formula(conclusion, 0, rng)), context > 0)
        }
        Formula::Exists(variables, body) if variables.is_empty() => formula(body, context, rng),
        Formula::Exists(variables, body) => {
            format!("exists {} ({})", list(variables, name), formula(body, 0, rng))
        }
        Formula::Forall(variables, premise, conclusion) => {
            let premise = formula(premise, 1, rng);
            let conclusion = formula(conclusion, 0, rng);
            format!("forall {} ({premise} -> {conclusion})", list(variables, name))
        }
        Formula::Optional(variables, body) => {
            format!("optional {} ({})", list(variables, name), formula(body, 0, rng))
        }
        Formula::Range(variable, low, high) => {
            format!("{} in {} .. {}", name(variable), term(low, 0), term(high, 0))
        }
        Formula::NeighbourCounts(better, worse) => {
            format!("neighbour_counts({}, {})", name(better), name(worse))
        }
        Formula::Aggregate { result, function, over, body } => {
            format!("{} = {function} {} {{ {} }}", name(result), list(over, name), formula(body, 0, rng))
        }
    }
}

impl Query {
    /// The text, and its columns in order of first appearance.
    pub fn print(&self, rng: &mut Rng) -> (String, Vec<Variable>) {
        let mut text = formula(&self.formula, 0, rng);
        for hidden in &self.hidden {
            text = text.replace(&name(hidden), &format!("_{}", name(hidden)));
        }
        let mut columns = self.shown.clone();
        columns.sort_by_key(|variable| text.find(&name(variable)));
        (text, columns)
    }
}

fn declaration(relation: &Relation, rng: &mut Rng) -> String {
    let typed = |(at, kind): (usize, &Kind)| match kind {
        _ if rng.u8(..4) == 0 => column(&at),
        Kind::Number => format!("{}: number", column(&at)),
        Kind::Text => format!("{}: text", column(&at)),
    };
    format!("relation {}({}).", relation.name, list(relation.columns.iter().enumerate(), typed))
}

fn constraint(it: &Constraint, rng: &mut Rng) -> String {
    match it {
        Constraint::Key(relation, key) => format!("key {}({}).", relation.name, list(key, column)),
        Constraint::Fd(relation, left, right) => {
            format!("fd {}: {} -> {}.", relation.name, list(left, column), list(right, column))
        }
        Constraint::Deny(body) => {
            format!("{} {}.", if rng.bool() { "deny" } else { ":-" }, formula(body, 0, rng))
        }
    }
}

impl Program {
    pub fn print(&self, rng: &mut Rng) -> String {
        let mut lines = Vec::new();
        for relation in &self.relations {
            lines.extend(relation.declared.then(|| declaration(relation, rng)));
            lines.extend(relation.fixed.then(|| format!("fixed {}.", relation.name)));
        }
        let mut facts: Vec<_> = self.facts.iter().map(|fact| format!("{fact}.")).collect();
        rng.shuffle(&mut facts);
        lines.push(facts.join(" "));
        for rule in self.strata.iter().flatten() {
            lines.push(format!("{} :- {}.", atom(&rule.head, rng), formula(&rule.body, 0, rng)));
        }
        lines.extend(
            self.stores
                .iter()
                .map(|rule| format!("store {} :- {}.", atom(&rule.head, rng), formula(&rule.body, 0, rng))),
        );
        lines.extend(self.constraints.iter().map(|it| constraint(it, rng)));
        if rng.u8(..4) == 0 {
            rng.shuffle(&mut lines);
        }
        for (tier, rules) in self.tiers.iter().enumerate() {
            for (position, rule) in rules.iter().enumerate() {
                let opening = if tier > 0 && position == 0 { "otherwise " } else { "" };
                let neck = if rule.body.is_empty() { "" } else { " :- " };
                let body = shuffled(&rule.body, 2, [", ", " and "], rng);
                let better = atom(&rule.better, rng);
                let worse = atom(&rule.worse, rng);
                lines.push(format!("{opening}priority {better} > {worse}{neck}{body}."));
            }
        }
        lines.join("\n")
    }
}
