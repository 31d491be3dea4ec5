//! Constraint files in HoloClean's notation.

use serde_json::Value;

use crate::JSON;
use crate::common::{Folder, Run};

const TABLE: &str =
    "Id,Zip Code,City,Pay,Tax\n1,0870,Rome,10,3\n2,0870,\"A&B, (x)\",20,2\n3,870,O'Hare,20,2\n4,0870,,5,\n";

fn run(lines: &str) -> Run {
    let script = r#"load t from "t.csv". deny t from "c.txt". conflicts."#;
    Folder::new().write("t.csv", TABLE).write("c.txt", lines).script(script, JSON)
}

/// The ids in each conflict, as `12` for rows 1 and 2.
#[track_caller]
fn conflicts(lines: &str) -> Vec<String> {
    let ids = |conflict: &Value| {
        let mut ids: Vec<_> =
            conflict["facts"].as_array().unwrap().iter().map(|fact| fact["values"][0].to_string()).collect();
        ids.sort();
        ids.concat()
    };
    let mut all: Vec<String> =
        run(lines).ok().records()[0]["conflicts"].as_array().unwrap().iter().map(ids).collect();
    all.sort();
    all
}

#[test]
fn all_six_operators() {
    for (operator, expected) in
        [("EQ", "1"), ("IQ", "2 3 4"), ("LT", "4"), ("GT", "2 3"), ("LTE", "1 4"), ("GTE", "1 2 3")]
    {
        assert_eq!(conflicts(&format!("t1&{operator}(t1.Pay,\"10\")")).join(" "), expected, "{operator}");
    }
}

#[test]
fn two_tuples() {
    assert_eq!(conflicts("t1&t2&EQ(t1.ZipCode,t2.ZipCode)&IQ(t1.City,t2.City)"), ["12"]);
    assert_eq!(conflicts("t1&t2&GT(t1.Pay,t2.Pay)&LT(t1.Tax,t2.Tax)"), ["12", "13"]);
    assert_eq!(conflicts("t1&t2&EQ(t1.Pay,t2.Pay)&IQ(t1.City,t2.City)&IQ(t1.Tax,t2.Tax)"), [""; 0]);
    assert_eq!(conflicts("t1&t2&EQ(t1.Id,t2.Tax)"), ["13", "2", "23"]);
    assert_eq!(conflicts("t1&t2&EQ(t1.Pay,t2.Pay)&IQ(t1.Id,t2.Id)"), ["23"]);
}

#[test]
fn a_constant_takes_the_type_of_its_column() {
    assert_eq!(conflicts("t1&EQ(t1.Zip Code,\"870\")"), ["3"]);
    assert_eq!(conflicts("t1&LT(15,t1.Pay)&EQ(t1.City,\"A&B, (x)\")"), ["2"]);
    assert_eq!(conflicts("t1&t2&EQ(t1.City,'O'Hare')"), ["3"]);
}

#[test]
fn comments_spaces_and_line_ends() {
    assert_eq!(conflicts("\u{feff}# note\r\n\r\n t1 & eq( t1.id , 1 ) \r\nt1&EQ(t1.ID,2)"), ["1", "2"]);
}

#[test]
fn each_faulty_line_is_reported() {
    let lines = "t1&XX(t1.Id,1)\nt1&EQ(t1.Cty,\"a\")\nt1&EQ(t2.Id,1)\nt1&t2\nt1&EQ(t1.Id\nt1&EQ(t1.Pay,\"lots\")\nt1&EQ(t1.City,Rome)&\n";
    let messages = [
        "c.txt",
        "`XX`",
        "did you mean `city`?",
        "tuple `t2`",
        "no comparison",
        "`lots` is not a number",
        "in quotes",
    ];
    run(lines).exits(2).says(&messages);
}
