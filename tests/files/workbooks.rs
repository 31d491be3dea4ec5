//! A cell of a workbook is what a spreadsheet shows there.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use serde_json::json;

use crate::common::Folder;
use crate::making::{ods, ods_of, ods_row, ods_text, zipped};
use crate::{JSON, load, rows};

fn xlsx(headers: &[&str], fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    fill(book.add_worksheet().write_row(0, 0, headers.iter().copied()).unwrap());
    book.save_to_buffer().unwrap()
}

fn ods_number(value: &str, shown: &str) -> String {
    format!(
        r#"<table:table-cell office:value-type="float" office:value="{value}"><text:p>{shown}</text:p></table:table-cell>"#
    )
}

fn ods_rows(rows: &[&[String]]) -> Vec<u8> {
    ods(&rows.iter().map(|cells| ods_row("", &cells.concat())).collect::<String>())
}

#[test]
fn a_merged_cell_covers_its_rows_and_the_named_columns_beside_it() {
    let book = xlsx(&["team", "home", "work"], |sheet| {
        sheet.merge_range(1, 0, 2, 0, "red", &Format::new()).unwrap();
        sheet.write_row(1, 1, ["oslo", "rome"]).unwrap();
        // It reaches into a column with no header, which must not appear.
        sheet.merge_range(2, 1, 2, 3, "bern", &Format::new()).unwrap();
        sheet.merge_range(3, 0, 3, 2, "guests", &Format::new()).unwrap();
    });
    let expected = json!([["guests", null, null], ["red", "bern", "bern"], ["red", "oslo", "rome"]]);
    assert_eq!(rows(load("a.xlsx", book, "", "").says(&["merged cells"])), expected);

    let spanning =
        |text: &str, span: &str| ods_text(text).replacen("cell ", &format!("cell table:number-{span} "), 1);
    let covered = ods_text("unseen").replace("table-cell", "covered-table-cell");
    let book = ods_rows(&[
        &["team", "home", "work"].map(ods_text),
        &[spanning("red", "rows-spanned=\"2\""), ods_text("oslo"), ods_text("rome")],
        &[covered, spanning("bern", "columns-spanned=\"3\"")],
        &[spanning("guests", "columns-spanned=\"3\"")],
    ]);
    assert_eq!(rows(load("a.ods", book, "", "")), expected);
}

#[test]
fn a_code_keeps_the_zeros_of_its_format() {
    let excel = xlsx(&["zip", "price"], |sheet| {
        for (row, zip) in [(1, 2134), (2, 10_001)] {
            sheet.write_with_format(row, 0, zip, &Format::new().set_num_format("00000")).unwrap();
            sheet.write_with_format(row, 1, 7, &Format::new().set_num_format("00.00")).unwrap();
        }
    });
    let open = ods_rows(&[
        &["zip", "price"].map(ods_text),
        &[ods_number("2134", "02134"), ods_number("7", "07.00")],
        &[ods_number("10001", "10001"), ods_number("7", "07.00")],
    ]);

    for book in [excel, open] {
        assert_eq!(rows(load("a", &book, "", "")), json!([["02134", 7], ["10001", 7]]));
        assert_eq!(rows(load("a", &book, "relation t(zip: number).", "")), json!([[2134], [10_001]]));
    }
}

#[test]
fn a_number_has_fifteen_digits_and_a_whole_one_all_of_its_own() {
    let book = ods_rows(&[
        &[ods_text("n")],
        &[ods_number("0.30000000000000004", "")],
        &[ods_number("2.9999999999999996", "")],
        &[ods_number("1234567890123456", "")],
    ]);
    assert_eq!(rows(load("a.ods", book, "", "")), json!([[0.3], [3], [1_234_567_890_123_456u64]]));
}

#[test]
fn a_zero_is_believed_only_beside_formulas_that_have_results() {
    let book = |first: &str, second: &str| {
        xlsx(&["id", "a", "b"], |sheet| {
            for (row, result) in [(1, first), (2, second)] {
                sheet.write(row, 0, row).unwrap();
                sheet.write_formula(row, 1, Formula::new("=A2*3").set_result(result)).unwrap();
                sheet.write_formula(row, 2, Formula::new("=A2-A2")).unwrap();
            }
        })
    };

    load("a.xlsx", book("0", "0"), "", "").exits(2).says(&["row 2, column 2 (a)", "never saved"]);
    assert_eq!(rows(load("a.xlsx", book("0", "0"), "relation t(id).", "")), json!([[1], [2]]));

    let run = load("a.xlsx", book("0", "6"), "", "").says(&[
        "warning",
        "column 3 (b)",
        "may never have been computed",
    ]);
    assert!(!run.stderr.contains("(a)"), "{}", run.stderr);
    assert_eq!(rows(run), json!([[1, 0, 0], [2, 6, 0]]));
}

#[test]
fn an_ods_formula_has_a_result_an_error_or_nothing() {
    let with = |cell: &str| ods_rows(&[&["id", "a"].map(ods_text), &[ods_number("1", "1"), cell.into()]]);

    let blank = r#"<table:table-cell table:formula="of:=&quot;&quot;"><text:p/></table:table-cell>"#;
    assert_eq!(rows(load("a.ods", with(blank), "", "")), json!([[1, null]]));

    let unsaved = r#"<table:table-cell table:formula="of:=1+1"/>"#;
    load("a.ods", with(unsaved), "", "").exits(2).says(&["never saved"]);

    let error = r#"<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>"#;
    load("a.ods", with(error), "", "").exits(2).says(&["(null: \"#DIV/0!\")"]);
    assert_eq!(rows(load("a.ods", with(error), "", "(null: \"#DIV/0!\")")), json!([[1, null]]));
}

#[test]
fn an_ods_number_that_is_shown_as_a_truth_value_is_one() {
    let cells = [ods_number("1", "TRUE"), ods_number("0", "FALSE"), ods_number("1", "1")];
    let book = ods_rows(&[&["a", "b", "c"].map(ods_text), &cells]);
    assert_eq!(rows(load("a.ods", book, "", "")), json!([["true", "false", 1]]));
}

#[test]
fn the_text_of_an_ods_cell_is_its_own_paragraphs() {
    let cell = r#"<table:table-cell office:value-type="string">
        <office:annotation><text:p>check</text:p></office:annotation>
        <text:p>R&amp;D<text:s text:c="2"/><text:span>caf&#233;</text:span><text:line-break/>a</text:p>
        <text:p>b</text:p>
    </table:table-cell>"#;
    let book = ods_rows(&[&[ods_text("name")], &[cell.into()]]);
    assert_eq!(rows(load("a.ods", book, "", "")), json!([["R&D  café\na\nb"]]));
}

#[test]
fn hidden_rows_load_with_a_note_and_a_hidden_sheet_is_passed_over() {
    let excel = xlsx(&["name"], |sheet| {
        sheet.write_column(1, 0, ["ada", "bo"]).unwrap().set_row_hidden(2).unwrap();
    });
    let body = [("", "name"), ("", "ada"), ("table:visibility=\"filter\"", "bo")]
        .map(|(attributes, text)| ods_row(attributes, &ods_text(text)));
    let open = ods_of(
        r#"<style:style style:name="off"><style:table-properties table:display="false"/></style:style>"#,
        &format!(
            r#"<table:table table:name="a" table:style-name="off"/><table:table table:name="b">{}</table:table>"#,
            body.concat()
        ),
    );

    for book in [excel, open] {
        assert_eq!(rows(load("a", book, "", "").says(&["1 hidden row", "row 3"])), json!([["ada"], ["bo"]]));
    }
}

#[test]
fn a_sheet_agrees_with_its_export() {
    let book = xlsx(&["id", "name", "took", "open"], |sheet| {
        for (row, name, hours) in [(1, " ada ", 99.0), (2, "Leeds, UK ", 120.5), (3, "  ", 1.0)] {
            sheet.write(row, 0, row).unwrap().write(row, 1, name).unwrap().write(row, 3, row == 1).unwrap();
            sheet
                .write_with_format(row, 2, hours / 24.0, &Format::new().set_num_format("[h]:mm:ss"))
                .unwrap();
        }
    });
    let export = "id,name,took,open\r\n1, ada ,99:00:00,TRUE\r\n2,\"Leeds, UK \",120:30:00,FALSE\r\n3,  ,1:00:00,FALSE\r\n";

    let folder = Folder::new();
    folder.write("a.xlsx", book).write("a.csv", export);
    let expected = json!([
        [1, "ada", "099:00", "true"],
        [2, "Leeds, UK ", "120:30", "false"],
        [3, null, "001:00", "false"]
    ]);
    assert_eq!(rows(folder.script(r#"load t from "a.csv". load t from "a.xlsx". raw t."#, JSON)), expected);
}

#[test]
fn cells_of_spaces_still_make_a_column() {
    let book = xlsx(&["name"], |sheet| {
        sheet.write(1, 0, "ada").unwrap().write(2, 1, " ").unwrap();
    });
    assert_eq!(rows(load("a.xlsx", book, "", "(skip: 0)")), json!([["ada", null]]));
}

#[test]
fn a_workbook_that_was_written_here_keeps_its_spaces() {
    let folder = Folder::new();
    folder.json(r#"t(" a "). t("a"). t("b\r\nc"). raw t(X) to "out.xlsx"."#);
    assert_eq!(
        rows(folder.script(r#"load t from "out.xlsx". raw t."#, JSON)),
        json!([[" a "], ["a"], ["b\r\nc"]])
    );
}

#[test]
fn repeats_are_expanded_only_within_the_limit_on_unpacking() {
    let repeated =
        |count: &str, cells: &str| ods_row(&format!("table:number-rows-repeated=\"{count}\""), cells);
    let wide = |count: &str, cell: &str| {
        cell.replacen("cell", &format!("cell table:number-columns-repeated=\"{count}\""), 1)
    };
    let header = ods_row("", &["a", "b"].map(ods_text).concat());
    let one = ods_number("1", "1");

    // As LibreOffice pads a sheet.
    let padding = repeated("1048000", &wide("16384", "<table:table-cell/>"));
    let sound = ods(&[header.clone(), repeated("3", &wide("2", &one)), padding].concat());
    assert_eq!(rows(load("a.ods", sound, "", "").says(&["merged 2 duplicate rows"])), json!([[1, 1]]));

    let long = ods_text(&"x".repeat(30_000));
    let tall = long.replacen("cell ", "cell table:number-rows-spanned=\"999999\" ", 1);
    let far = wide("16000", "<table:table-cell/>") + &one;
    for rows in [
        repeated("90000", &wide("1024", &one)),
        repeated("99999999999999999999999", &one),
        ods_row("", &wide("99999999999", &one)),
        ods_row("", &wide("16000", &long)),
        ods_row("", &ods_text("<text:s text:c=\"4000000000\"/>")),
        repeated("20000", &one) + &ods_row("", &far),
        ods_row("", &tall) + &repeated("900000", &format!("<table:covered-table-cell/>{one}")),
    ] {
        load("a.ods", ods(&(header.clone() + &rows)), "", "").exits(3).says(&["limit"]);
    }
}

#[test]
fn another_archive_is_refused_by_what_it_is() {
    let link = |target: &str| {
        format!(r#"<Relationships><Relationship Type="x/officeDocument" Target="{target}"/></Relationships>"#)
    };

    for (parts, what) in [
        (&[("_rels/.rels", &*link("xl/workbook.bin")), ("xl/workbook.bin", "")][..], ".xlsb"),
        (&[("_rels/.rels", &*link("/word/document.xml")), ("word/document.xml", "")], "text document"),
        (&[("mimetype", ""), ("content.xml", "<office:text/>")], "text document"),
        (&[("META-INF/manifest.xml", "<m><m:encryption-data/></m>"), ("content.xml", "?")], "password"),
        (&[("Index/Document.iwa", "")], "Apple Numbers"),
        (&[("items.csv", "a\n1\n")], "`items.csv`"),
    ] {
        load("a.xlsx", zipped(parts), "", "").exits(2).says(&[what]);
    }
}
