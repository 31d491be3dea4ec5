//! repairlog inside a Rust program: facts from its own data, and answers as values. `cargo run --example embed`

use repairlog::{Date, Engine, Error, Value};

struct Listing {
    item: &'static str,
    price: i64,
    seen: &'static str,
}

const LISTINGS: [Listing; 4] = [
    Listing { item: "tea", price: 3, seen: "2026-01-10" },
    Listing { item: "tea", price: 4, seen: "2026-03-02" },
    Listing { item: "jam", price: 5, seen: "2026-02-01" },
    Listing { item: "jam", price: 6, seen: "2026-02-01" },
];

fn prices() -> Result<Vec<String>, Error> {
    let mut engine = Engine::new();
    let row = |listing: &Listing| {
        [Value::from(listing.item), listing.price.into(), Date::parse(listing.seen).into()]
    };
    engine.add_facts("listing", &["item", "price", "seen"], LISTINGS.iter().map(row))?;
    let answers = engine
        .run("key listing(item). apply newest(listing, seen). ?- listing(item: Item, price: Price).")?;
    let line =
        |row: Vec<Value>| format!("{} costs {} ({})", row[0], row[1], row[2].as_text().unwrap_or_default());
    Ok(answers[0].rows().into_iter().map(line).collect())
}

fn main() -> Result<(), Error> {
    prices()?.iter().for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn the_newest_price_is_certain_and_a_tie_is_not() {
    assert_eq!(
        prices().unwrap(),
        ["jam costs 5 (possible)", "jam costs 6 (possible)", "tea costs 4 (certain)"]
    );
}
