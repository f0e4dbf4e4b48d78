//! Help, usage errors, configs and outputs.

use std::process::Stdio;

use crate::support::*;

#[test]
fn every_command_has_an_example_and_completions() {
    let desk = Desk::new();
    let help = desk.run("--help").expect(0, &[]).out;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|&command| command != "help").collect();
    assert_eq!(commands.len(), 15);
    for command in commands {
        assert!(
            desk.run(&format!("{command} --help")).out.contains(&format!("Example:\n  pgmflow {command} "))
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(desk.run(&format!("completions {shell}")).expect(0, &[]).out.contains("no-refine"));
    }
}

#[test]
fn bad_usage_exits_with_2_and_gives_the_valid_names() {
    let desk = Desk::with_pair();
    for (options, said) in [
        ("", "--output"),
        ("-o f.flo --preset balance", "fast, balanced, best, pgm-c"),
        ("-o f.flo --preset pgm-c --tuning kity", "sintel, kitti, middlebury"),
        ("-o f.flo --preset fast --tuning kitti", "--tuning"),
        ("-o f.flo --simd sse9", "portable, avx2"),
        ("-o f.flo --threads 0", "--threads"),
        ("-o f.flo --repeat 0", "--repeat"),
        ("-o f.jpg", ".npy, .pfm, .exr or .tif"),
        ("-o f.flo --color f.gif", ".png, .jpg"),
        ("-o f.flo --color f.png --max nan", "above 0"),
        ("-o f.png --color ./f.png", "two outputs"),
    ] {
        desk.run(&format!("flow a.png b.png {options}")).expect(2, &[said]);
    }
    for options in
        ["--shard 3/2", "--shard 1", "--step 0", "--frames 5:5", "--color c.txt", "--shard 1/2 --color c"]
    {
        desk.run(&format!("video . -o out {options}")).expect(2, &["error: "]);
    }
    assert_eq!(desk.names(""), ["a.png", "b.png"]);
}

#[test]
fn a_printed_preset_is_that_preset_even_from_a_windows_editor() {
    let desk = Desk::with_pair();
    for preset in presets() {
        let text = desk.run(&format!("config --preset {preset} --seed 5")).expect(0, &[]).out;
        let saved = format!("\u{feff}# größe\n{text}").replace('\n', "\r\n");
        desk.put("mine.toml", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        desk.ok(&format!("flow a.png b.png -o named.flo --preset {preset} --seed 5"));
        desk.ok("flow a.png b.png -o printed.flo --config mine.toml");
        assert!(desk.bytes("named.flo") == desk.bytes("printed.flo"), "{preset}");
    }
}

#[test]
fn a_bad_config_is_named_with_its_fault() {
    let desk = Desk::with_pair();
    for (text, said) in [
        ("sead = 1", ["sead", "seed"]),
        ("seed = \"one\"", ["seed", "one"]),
        ("\n\nseed = = 1", ["line 3", ""]),
    ] {
        desk.put("mine.toml", text);
        desk.refuses("flow a.png b.png -o f.flo --config mine.toml", &["mine.toml: ", said[0], said[1]]);
    }
}

#[test]
fn no_command_overwrites_its_input() {
    let desk = Desk::with_pair();
    desk.put_flow("f.png", &uniform(SIZE, SHIFT));
    desk.put("clip/m.txt", "1 1 2 2");
    for command in [
        "flow a.png b.png -o a.png",
        "flow a.png b.png -o f.flo --occlusion clip/../b.png",
        "match a.png b.png -o ./b.png",
        "interpolate a.png b.png clip/m.txt --edges f.png -o f.png",
        "show f.png -o f.png",
        "warp b.png f.png -o w.png --outside b.png",
        "convert f.png f.png",
        "eval f.png f.png --error-map f.png",
    ] {
        desk.refuses(command, &["is an input"]);
    }
    desk.refuses("video . -o clip/.. --format png", &["is the input"]);
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_the_frames_are_read() {
    let desk = Desk::new();
    desk.refuses("flow absent absent -o f.flo --color nowhere/f.png", &["the folder nowhere does not exist"]);
}

#[test]
fn closed_pipes_cause_no_panic() {
    let desk = Desk::with_pair();
    for (command, status) in [
        ("completions bash", 0),
        ("flow a.png b.png -o f.flo", 0),
        ("flow a.png b.png -o f.flo --json", 0),
        ("show x -o x.png", 1),
    ] {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let ran = desk.program(BINARY, command).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(ran.code(), Some(status), "{command}");
    }
}
