//! What draws a remark, what silences it, and what stays quiet.

use serde_json::json;

use crate::{listing, rows, with_table};

const LOAD: &str = "load t from \"t.csv\"";

#[test]
fn each_suspicion_names_its_cause() {
    for (table, script, piece) in [
        ("k,v\n1,1.9.0\n1,1.10.0\n", "LOAD. key t(k). apply newest(t, v).", "\"1.9.0\" after \"1.10.0\""),
        ("k,v\n1,1.9\n1,1.10\n", "LOAD. key t(k). apply newest(t, v).", "may be versions"),
        ("k,version\n1,2.9\n1,2.11\n", "LOAD. key t(k). apply oldest(t, version).", "2.9 and 2.11"),
        ("k,v\n1,Mon\n1,Fri\n", "LOAD. key t(k). apply higher(t, v).", "\"Mon\" after \"Fri\""),
        ("k,v\n1,rev 9\n2,rev 10\n", "LOAD. raw M = max V { t(v: V) }.", "\"rev 9\" after"),
        ("k,v\n1,v10\n", "LOAD. raw t(K, V), V > v9.", "v9 after v10"),
        (
            "k,v\n1,01/02/2026\n1,02/01/2025\n",
            "relation t(k, v: text). LOAD. key t(k). apply newest(t, v).",
            "dates as text",
        ),
        ("k,v\nN/A,1\nN/A,2\nab,3\n", "LOAD. key t(k). conflicts.", "(null: \"N/A\")"),
        ("k,v\n1,\"\"\n1,x\n", "LOAD. fd t: k -> v. conflicts.", "(empty: null)"),
        ("k,v\n-,1\n-,2\nab,3\n", "LOAD. deny t(K, A), t(K, B), A != B. conflicts.", "(null: \"-\")"),
        ("k,v\n\"a  b\",1\na b,2\n", "LOAD. fd t: k -> v. conflicts.", "case or spaces"),
        ("k,v\nAda,1\n", "LOAD. ?- t(ada, V).", "some hold \"Ada\""),
        ("k,v\nada,1\n", "LOAD. rich(n) :- t(n, _).", "write `N`"),
        ("k,v\n1,1\n2,2\n3,\n", "LOAD. deny t(K, A), t(K, B), A >= B. conflicts.", "conflicts with itself"),
        ("k,v\n1,1\n2,2\n3,3\n", "LOAD. deny t(_, V), V > 0. conflicts.", "wrong way round"),
        ("k,v\n1,1\n", "LOAD. fd t: k -> k. conflicts.", "nothing can violate"),
        ("k,v\n1,1\n", "LOAD. key t(k, v). conflicts.", "nothing can violate"),
        ("k,v\n1,1\n", "LOAD. deny t(_, V), V != V. conflicts.", "differ from itself"),
        ("k,v\n,1\n,2\n,3\n", "LOAD. key t(k). conflicts.", "null in every fact"),
        ("k\n4000123412341230\n4000123412341250\n5100123412341270\n", "LOAD.", "after 15 digits"),
        ("k,v\n1,2026-03-01 08:00-12:00\n", "LOAD.", "span of hours"),
        ("k,v\n1,2026-03-01 08:00-12:00\n2,2026-03-01 09:00-17:00\n", "LOAD.", "span of hours"),
        ("ada@example.org,Oslo\nbo@example.org,Rome\n", "LOAD.", "header: no"),
        ("ada,oslo\nbo,oslo\n", "LOAD.", "header: no"),
        ("ada,oslo\n", "LOAD.", "header: no"),
        ("k,Start Date\n1,46082\n2,46090.5\n", "LOAD.", "serial day"),
        ("name,weight\n,kg\nada,3\nbo,4\n", "LOAD.", "second header"),
        ("# made on Monday, by hand\nsite,kind\nnorth,a\n", "LOAD.", "comment: \"#\""),
        ("k,v\na,1\n# so far, 2\nb,2\n", "LOAD.", "comment: \"#\""),
        ("k,v\n1,na\n2,b\n", "LOAD (null: \"NA\").", "add `null: \"na\"`"),
        ("k,v\n1,-999.0\n", "LOAD (null: -999).", "add `null: \"-999.0\"`"),
        ("k,v\n1,2\n", "LOAD (null: x, dates: dmy).", "`dates` has no effect"),
        ("k,v\n1,2\n", "LOAD (delimiter: \";\").", "commas would split it"),
        ("\u{feff}k,v\n1,é\n", "LOAD (encoding: latin1).", "`encoding` has no effect"),
        ("k,v\n1,é\n", "LOAD (encoding: latin1).", "garbled"),
    ] {
        with_table(table, &script.replace("LOAD", LOAD)).ok().says(&[piece]);
    }
}

#[test]
fn a_clean_file_and_a_followed_advice_get_no_remark() {
    for (table, script) in [
        ("k,v\n1,v09\n1,v10\n", "LOAD. key t(k). apply newest(t, v). conflicts."),
        ("k,v\n1,v9\n1,v10\n", "LOAD. key t(k). apply higher_natural(t, v). conflicts."),
        (
            "k,v\n1,v9\n1,v10\n",
            "LOAD. key t(k). priority t(v: A) > t(v: B) :- to_text(A) > to_text(B). conflicts.",
        ),
        ("k,v\n1,p9\n1,p10\n", "LOAD. deny t(K, A), t(K, B), A < B. conflicts."),
        ("k,v\n1,1.90\n1,1.10\n1,1.05\n", "LOAD. key t(k). apply higher(t, v). conflicts."),
        ("k,v\n1,1.9\n1,1.25\n", "LOAD. key t(k). apply higher(t, v). conflicts."),
        ("k,v\n1,1e+05\n2,7\n", "LOAD."),
        ("k,v\n1,6.02E+23\n2,1.5E-3\n", "LOAD."),
        ("k,v\n1,12E3\n2,7\n", "relation t(k, v: number). LOAD."),
        ("k,v\n1,2026-03-01 02:00-05:00\n2,2026-03-01 14:30-05:00\n", "LOAD."),
        ("k,v\n\"\",1\n\"\",2\n", "LOAD (empty: text). key t(k). conflicts."),
        ("k,v\nAda,1\nada,1\n", "LOAD. fd t: k -> v. conflicts."),
        ("k,v\nada,1\n", "LOAD. deny t(bo, _). u(K) :- t(_, 1), K = cy. ?- u(cy). expect false: t(zed, _)."),
        ("k,v\nAda,1\n", "LOAD. u(lowercase(K)) :- t(K, _). ?- u(ada)."),
        ("\"k\",\"v\"\n1,\"NA\"\n2,NA\n", "LOAD (null: NA, quoted_nulls: no)."),
        ("# id,name\n1,ada\n", "LOAD."),
    ] {
        assert_eq!(with_table(table, &script.replace("LOAD", LOAD)).ok().stderr, "", "{script}");
    }
}

#[test]
fn the_options_that_remarks_name_do_what_they_say() {
    for (table, options, expected) in [
        ("\"k\",\"v\"\n1,\"unknown\"\n", "(null: unknown, quoted_nulls: yes)", json!([[1, null]])),
        ("# a, b\nk,v\n# \"c\n1,\"x\n# y\"\n#\n", "(comment: \"#\")", json!([[1, "x\n# y"]])),
        ("Title\nk,v\n1\n2,b\n3\n", "(ragged: yes)", json!([[1, null], [2, "b"], [3, null]])),
        ("1\n2,b\n", "(ragged: yes, header: no)", json!([[1, null], [2, "b"]])),
        (
            "k,v\n1,\"a \\\"b\\\", c\\\\\"\n2,x\\,y\\nz\n3,\\N\n",
            r#"(escape: "\\")"#,
            json!([[1, "a \"b\", c\\"], [2, "x,y\nz"], [3, null]]),
        ),
        (
            "k,v\n1,9999-12-31 23:59:59\n2,0001-01-01T00:00+01:00\n",
            "",
            json!([[1, "9999-12-31T23:59:59"], [2, "0000-12-31T23:00:00"]]),
        ),
    ] {
        assert_eq!(rows(listing(table, options, 2)), expected, "{options}");
    }
}

#[test]
fn a_load_that_stops_names_the_option() {
    for (table, option) in [
        ("k,v\n1,2\n3\n4,5\n", "(ragged: yes)"),
        ("k,v\n1,2\n# done\n4,5\n", "(comment: \"#\")"),
        ("k,v\n1,2\n3,\"a \\\"b\\\"\"\n", r#"(escape: "\\")"#),
        ("k,v\n1,2\n3,a\\,b\n4,5\n", r#"(escape: "\\")"#),
        ("", "(header: no)"),
    ] {
        listing(table, "", 2).exits(2).says(&[option]);
    }
    listing("k,v\n1,2,3\n", "(ragged: yes)", 2).exits(2).says(&["3 cells"]);
    listing("", "(header: no)", 2).exits(2).says(&["declare them"]);
}
