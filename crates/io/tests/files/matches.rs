use pgmflow_core::Match;
use pgmflow_io::{read_matches, read_points, support::read_text, write_matches};
use proptest::prelude::*;

use crate::support::*;

const CLEAN: &str = "1.5 2 3 4\n10 20.25 30 -0.5\n";

#[track_caller]
fn reads_as_clean(bytes: impl AsRef<[u8]>) {
    let expected = [Match::new([1.5, 2.0], [3.0, 4.0]), Match::new([10.0, 20.25], [30.0, -0.5])];
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let found = read_matches(Scratch::new().file("a", bytes)).map_err(|error| error.to_string());
    assert_eq!(found, Ok(expected.to_vec()), "{text:?}");
}

#[test]
fn any_separator_and_line_end() {
    for separator in [" ", "   ", "\t", "\t\t", ",", ", ", " , ", ";", "; ", "|", "\u{a0}"] {
        for end in ["\n", "\r\n", "\r", "\r\r\n", " \n\n"] {
            reads_as_clean(CLEAN.replace(' ', separator).replace('\n', end));
        }
    }
    reads_as_clean(CLEAN.trim_end());
    reads_as_clean(format!("{CLEAN}\x1a"));
}

#[test]
fn any_encoding() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}# größe\r\n{CLEAN}");
        reads_as_clean(&text);
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            reads_as_clean(text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>());
        }
        for to_bytes in [u32::to_le_bytes, u32::to_be_bytes] {
            reads_as_clean(text.chars().map(u32::from).flat_map(to_bytes).collect::<Vec<_>>());
        }
    }
    reads_as_clean([b"# gr\xf6\xdfe\n", CLEAN.as_bytes()].concat());
    assert_eq!(read_text(Scratch::new().file("a", b"\xff\xfea\0\r\0\n\0")).unwrap(), "a\n");
}

#[test]
fn headers_comments_and_more_columns() {
    for text in [
        "x1 y1 x2 y2 score\n1.5 2 3 4 0.9\n10 20.25 30 -0.5 0.8 7\n",
        "Matches of 3 May\n\nfrom x,from y,to x,to y\n1.5,2,3,4,a note, with a comma\n,,,\n10,20.25,30,-0.5,\n",
        "% made by MATLAB\n  1.5e+00  2.0e+00  3  4 # first\n// second\n+10 20.25 30 \u{2212}.5\n",
        ",x1,y1,x2,y2\n0,1.5,2,3,4\n1,10,20.25,30,-0.5\n",
        "\tx1\ty1\tx2\ty2\n0\t1.5\t2\t3\t4\n1\t10\t20.25\t30\t-0.5\n",
        "score\tX_1\tX_2\tY_1\tY_2\n9\t1.5\t3\t2\t4\n9\t10\t30\t20.25\t-0.5\n",
        "my label\tx1\ty1\tx2\ty2\nleft eye\t1.5\t2\t3\t4\nnose\t10\t20.25\t30\t-0.5\n",
        "# x1 x2 y1 y2\n1.5 3 2 4\n10 30 20.25 -0.5\n",
        "% x1 x2 y1 y2\n1.5 3 2 4 0.9\n10 30 20.25 -0.5 0.8\n",
        "# made on Monday\n# id x1 y1 x2 y2\n7 1.5 2 3 4\n9 10 20.25 30 -0.5\n",
        "#,x1,y1,x2,y2\n1,1.5,2,3,4\n2,10,20.25,30,-0.5\n",
        "# columns: x1 y1 x2 y2\n1.5 2 3 4 9\n10 20.25 30 -0.5 9\n",
        "match_id,src_x,src_y,dst_x,dst_y\n7,1.5,2,3,4\n9,10,20.25,30,-0.5\n",
        "frame,y0,x0,y1,x1\n7,2,1.5,4,3\n7,20.25,10,-0.5,30\n",
        "Unnamed: 0,xa,ya,xb,yb\n0,1.5,2,3,4\n1,10,20.25,30,-0.5\n",
        "x1 (px),x2 (px),y1 (px),y2 (px)\n1.5,3,2,4\n10,30,20.25,-0.5\n",
        "u1 v1 u2 v2\n1.5 2 3 4\n10 20.25 30 -0.5\n",
        "sep=;\n1,5;2;3;4\n;;;\n10;20,25;30;-0,5\n",
        "1,5\t2\t3\t4\n10\t20,25\t30\t-0,5\n",
        "\"1,5\",\"2\",\"3\",\"4\"\n10,\"20,25\",30,\"-0,5\"\n",
    ] {
        reads_as_clean(text);
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, cause) in [
        ("1 2 3 4\n\n1 2 3\n", "line 3: y2 is missing"),
        ("1,2,,4,5\n", "line 1: x2 is missing"),
        ("1;2;3\n", "line 1: y2 is missing"),
        ("1\t2\t3\t4\t9\n1\t\t3\t4\t9\n", "line 2: a cell is empty"),
        ("1\t\t3\t4\t9\n1\t2\t3\t4\t9\n", "line 1: a cell is empty"),
        ("x,y,u,v\n1,2,3,4\n", "line 1: the header names one point"),
        ("\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 5 6 7 8\n\"2\" 5 6 7 8\n", "line 1: the first column"),
        ("x1 y1 x2 y2\n5 5 6 7 8\n6 5 6 7 8\n", "line 1: the first column"),
        ("number,a,b,c,d\n1,5,6,7,8\n2,5,6,7,8\n", "line 1: the first column"),
        ("1 2 3 4\nend\n", "line 2: `end` is not a number"),
        ("1 2 x 4\n1 2 3 4\n", "line 1: `x` is not a number"),
        ("l0 2 3 4\n1 2 3 4\n", "line 1: `l0` is not a number"),
        ("just words\n", "line 1: `just` is not a number"),
        (",0,1,2,3\n0,1,2,3,4\n", "line 1: the first column"),
        ("id,a,b,c,d\n0,1,2,3,4\n", "line 1: the first column"),
        ("1;2;3;4\n1,024;2;3;4\n", "line 2: `1,024` may have"),
        ("1,5;2;3;4\n1.024;2;3;4\n", "line 2: `1.024` may have"),
        ("x1 y1 x2 y2\n1 5 6 7 8\n2 5 6 7 8\n", "line 1: the first column"),
        ("x1,y1,x2,y2,score\n,2,3,4,5\n", "line 2: x1 is missing"),
        ("1,2,3,4\n#DIV/0!,2,3,4\n", "line 2: `#DIV/0!` is not a number"),
        ("1,2,3,4\n1,2,#REF!,4\n", "line 2: `#REF!` is not a number"),
        ("#N/A,#N/A,#N/A,#N/A\n1,2,3,4\n", "line 1: `#N/A` is not a number"),
        ("PK\x03\x04", "save it as CSV"),
        ("\x7fELF\x02\x01\x01\0\0x", "not a text file"),
    ] {
        refuses(read_matches, text, cause);
    }
}

#[test]
fn no_matches_and_points_that_are_not_finite_are_the_callers_to_judge() {
    let scratch = Scratch::new();
    for text in ["", "\n# nothing\n", "x1,y1,x2,y2\n"] {
        assert_eq!(read_matches(scratch.file("a", text)).unwrap(), []);
    }
    let matches = read_matches(scratch.file("a", "nan 1 1 1\n1 -Inf 1 1\n1 1 1e99 1\n1 1 1 1")).unwrap();
    assert_eq!(
        matches.iter().map(|pair| pair.is_inside(9, 9)).collect::<Vec<_>>(),
        [false, false, false, true]
    );
}

#[test]
fn one_row_past_the_limit_is_refused_before_any_is_parsed() {
    let rows = "1\n".repeat(pgmflow_core::limits::MAX_MATCHES);
    refuses(read_matches, format!("x1 y1 x2 y2\n1 2 3 4\n{rows}"), "past the limit of 20000000 rows");
}

#[test]
fn points_follow_the_same_rules() {
    for text in [
        "1.5 2\n3 4",
        "x,y\n1.5,2\n3,4",
        "1.5, 2\n3, 4",
        "1,5;2\n3;4",
        "id y x\n0 2 1.5\n1 4 3",
        "1.5,2,a b\n3,4,c d",
    ] {
        assert_eq!(
            read_points(Scratch::new().file("a", text)).unwrap(),
            [[1.5, 2.0], [3.0, 4.0]],
            "{text:?}"
        );
    }
}

#[test]
fn a_csv_file_gets_commas_and_an_array_file_no_text() {
    let (scratch, matches) = (Scratch::new(), [Match::new([1.5, 2.0], [3.0, 4.0])]);
    write_matches(scratch.path("a.CSV"), &matches).unwrap();
    assert_eq!(read_text(scratch.path("a.CSV")).unwrap(), "1.5,2,3,4\n");
    assert!(write_matches(scratch.path("a.npy"), &matches).unwrap_err().to_string().contains("are text"));
    assert_eq!(scratch.count(), 1);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn matches_round_trip(rows in prop::collection::vec(any::<[[f32; 2]; 2]>(), 0..20)) {
        let matches: Vec<_> = rows.into_iter().map(|[first, second]| Match::new(first, second)).collect();
        let scratch = Scratch::new();
        for name in ["a", "a.csv"] {
            write_matches(scratch.path(name), &matches).unwrap();
            prop_assert_eq!(&read_matches(scratch.path(name)).unwrap(), &matches);
        }
    }
}

#[test]
fn weights_are_comments_that_come_back_and_scores_are_not_weights() {
    let scratch = Scratch::new();
    let plain = [Match::new([1.5, 2.0], [3.0, 4.0]), Match::new([10.0, 20.25], [30.0, -0.5])];
    let weighted = [plain[0], plain[1].with_weight(0.125)];
    for (name, gap) in [("m.txt", " "), ("m.csv", ",")] {
        let path = scratch.file(name, "");
        write_matches(&path, &weighted).unwrap();
        let expected = "1.5 2 3 4 @1\n10 20.25 30 -0.5 @0.125\n".replace(' ', gap).replace('@', "# weight=");
        assert_eq!(read_text(&path).unwrap(), expected);
        assert_eq!(read_matches(&path).unwrap(), weighted);
        write_matches(&path, &plain).unwrap();
        assert_eq!(read_text(&path).unwrap(), CLEAN.replace(' ', gap));
    }
    let saved = "1,5;2;3;4;;\r\n10;20,25;30;-0,5;\"#\u{a0}weight=0,125\";\r\n";
    assert_eq!(read_matches(scratch.file("saved", saved)).unwrap(), weighted);
    reads_as_clean("x1 y1 x2 y2 weight\n1.5 2 3 4 0.5\n10 20.25 30 -0.5 0.25\n");
    reads_as_clean("1.5 2 3 4 # weight=-3\n10 20.25 30 -0.5 # weight=unknown\n");
}
