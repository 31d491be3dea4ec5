//! The benchmark's peer for recursion: the transitive closure of `edge.csv` in datafrog, with
//! static types. Prints the number of paths and the sum of their targets.

use std::error::Error;

use datafrog::{Iteration, Relation};

fn main() -> Result<(), Box<dyn Error>> {
    let mut edges: Vec<(u32, u32)> = Vec::new();
    for record in csv::Reader::from_path("edge.csv")?.records() {
        let record = record?;
        edges.push((record[0].parse()?, record[1].parse()?));
    }
    let edges = Relation::from_vec(edges);

    let mut iteration = Iteration::new();
    let paths_by_target = iteration.variable::<(u32, u32)>("path");
    paths_by_target.extend(edges.iter().map(|&(source, target)| (target, source)));
    while iteration.changed() {
        // path(X, Z) :- path(X, Y), edge(Y, Z).
        paths_by_target.from_join(&paths_by_target, &edges, |_, &source, &target| (target, source));
    }
    let paths = paths_by_target.complete();
    println!("{},{}", paths.len(), paths.iter().map(|&(target, _)| u64::from(target)).sum::<u64>());
    Ok(())
}
