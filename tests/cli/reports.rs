//! `bench`, `analyze`, `plot` and `study`.

use crate::common::*;

#[test]
fn bench_reports_a_rate_and_the_back_end_that_ran() {
    let folder = Folder::new();
    for flags in ["--precision i8", "--precision i16 --list 2 --batch 3", "--metric exact --threads 2"] {
        folder.run(&format!("bench -N 64 --backend portable --points 15 --seconds 0 --json b.json {flags}"));
        let results = folder.json("b.json");
        assert_eq!(
            (&results["format"], &results["backend"], &results["points"][0]["batch_frame_errors"]),
            (&1.into(), &"portable".into(), &0.into())
        );
        assert!(results["codewords_per_second"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn bench_prints_a_plan_whose_levels_add_up_to_its_operations() {
    let folder = Folder::new();
    let flags = "bench -N 256 --method undetected";
    for depth in [1, 2] {
        let plan = folder.run(&format!("{flags} -d {depth} --plan"));
        let levels = plan.lines().skip(1).take_while(|line| !line.is_empty());
        let operations: u64 = levels.map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap()).sum();
        folder.run(&format!("{flags} -d {depth} --seconds 0 --json b.json"));
        assert_eq!(folder.json("b.json")["operations"], operations);
    }
    folder.fails(&format!("{flags} --plan --backend reference"), &["no plan"]);
    let plan = folder.run(&format!("{flags} --plan"));
    assert!(plan.contains("merge 8 of 2") && plan.contains("level 0: decide by"), "{plan}");
    assert!(folder.run(&format!("{flags} --plan --list 4")).contains("level 0: fork"));
}

#[test]
fn bench_takes_any_input_type_and_goes_through_different_frames() {
    let folder = Folder::new();
    for (precision, input) in
        ["f32", "i16", "i8"].into_iter().flat_map(|lanes| ["f32", "f64", "i16", "i8"].map(|input| (lanes, input)))
    {
        folder.run(&format!("bench --code code.json --precision {precision} --input {input} --batch 1 --points 15,-15 --seconds 0 --json b.json"));
        let results = folder.json("b.json");
        let number = |point: usize, field: &str| results["points"][point][field].as_f64().unwrap();
        assert_eq!((&results["input"], number(0, "frame_errors")), (&input.into(), 0.0));
        // The same frame again and again would be wrong always or never.
        assert!(0.0 < number(1, "frame_errors") && number(1, "frame_errors") < number(1, "frames"));
        assert!(number(0, "p99_call_seconds") > 0.0);
        assert!((number(0, "mean_call_seconds") * number(0, "codewords_per_second") - 1.0).abs() < 1e-9);
    }
    folder.fails("bench -N 16 --input u8", &["f32, f64, i16, i8"]);
}

#[test]
fn analyze_gives_the_papers_figures() {
    let folder = Folder::new();
    folder.run("analyze -b 2 -d 2 -N 16 --json a.json --draw a.svg --cone 10:12");
    let results = folder.json("a.json");
    assert_eq!((&results["optimal_width"], &results["cone_gates"]), (&3.into(), &5.into()));
    assert!(results["log10_undetected"].is_null() && results["operations"].as_u64().unwrap() > 0);
    assert!(folder.text("a.svg").contains("inputs 10 to 12"));
    folder.run("analyze -b 2 -d 1 -N 1024 -K 341 --channel bsc --design 0.25 --json a.json");
    assert!((folder.json("a.json")["log10_undetected"].as_f64().unwrap() + 131.035_601).abs() < 1e-6);
    folder.fails("analyze -N 16 --draw a.svg --cone 15:16", &["input 16", "0 to 15"]);
}

#[test]
fn plots_overlay_runs_and_a_label_stays_text() {
    let folder = Folder::new();
    let label = "=HYPERLINK(\"x\"),<script>&\u{1}";
    let simulate =
        "simulate --code code.json --points 0,3,30 --max-frames 1000 --json a.json --csv a.csv --plot a.png --label";
    succeeded(folder.command(simulate).arg(label).output().unwrap());
    assert!(folder.text("a.csv").contains(",\"'=HYPERLINK(\"\"x\"\"),<script>&\u{1}\","));
    assert!(std::fs::read(folder.path("a.png")).unwrap().starts_with(b"\x89PNG"));

    folder.run("simulate --code code.json --points 1 --list 2 --json b.json");
    folder.run("plot a.json b.json --rate both -o both.svg");
    let svg = folder.text("both.svg");
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\u{1}'));
    assert!(svg.contains("list 2") && svg.contains("upper bound"));
    // Each run has its own shape, in the legend too, and a hollow marker is two of them.
    assert_eq!((svg.matches("<circle").count(), svg.matches("<polygon").count()), (3 * (3 + 1), 3 * (1 + 1)));

    folder.run("simulate --code code.json --channel bec --points 0.3 --json c.json");
    folder.fails("plot a.json c.json -o x.svg", &["different axes"]);
}

/// The texts of a picture, in the order in which they were drawn.
fn texts(svg: &str) -> Vec<&str> {
    svg.split("</text>").filter_map(|part| Some(part.rsplit_once('>')?.1.trim())).collect()
}

#[test]
fn a_plot_takes_a_title_and_ranges_and_has_ticks_on_its_points() {
    let folder = Folder::new();
    folder.run("simulate --code code.json --points 0.3,1.4,2.5 --json a.json --plot a.svg --title Mine");
    assert_eq!(texts(&folder.text("a.svg"))[..3], ["0.3", "1.4", "2.5"]);
    assert!(texts(&folder.text("a.svg")).contains(&"Mine"));

    // The approximation is more than 1 dB to the left of this point, so the axis reaches there.
    folder.run("simulate -d 1 --design-frames 256 --points 2.5 --plot n.svg --normal-approximation");
    let svg = folder.text("n.svg");
    assert!(texts(&svg)[0].parse::<f64>().unwrap() <= 1.0 && texts(&svg).contains(&"normal approximation (1024,512)"));
    assert!(folder.warnings("plot a.json --x-range 10:20 -o b.svg").contains("no point"));

    folder.run("plot a.json --x-range 1:5 --y-range 1e-6:1 -o b.svg");
    let svg = folder.text("b.svg");
    assert!(["1", "5", "10⁻⁶", "10⁰"].iter().all(|tick| texts(&svg).contains(tick)));
    assert_eq!(svg.matches("<circle").count(), 2 + 1);

    // There is no room for a label on each of these points.
    folder.run("simulate --code code.json --points 0:0.01:1 --max-frames 64 --plot c.svg");
    assert_eq!(texts(&folder.text("c.svg"))[..2], ["0", "0.2"]);

    for (flags, cause) in [
        ("--x-range 2:1", "LOW below HIGH"),
        ("--y-range 0:1", "above 0"),
        ("--rate ber --normal-approximation", "frame error rate"),
    ] {
        folder.fails(&format!("plot a.json {flags} -o d.svg"), &[cause]);
    }
    folder.fails("simulate --code code.json --title Mine", &["--plot"]);
}

#[test]
#[ignore = "slow; .ci/run runs it"]
fn study_writes_each_figure_with_its_data() {
    let folder = Folder::new();
    folder.run("study -o out --effort 0.0001");
    folder.run("study -o out --effort 0.0001 --lists");
    let rows = [
        ("undetected_by_length", 72),
        ("undetected_by_complexity", 12),
        ("ber_by_complexity", 24),
        ("fer_by_speed", 12),
        ("lists_by_speed", 33),
    ];
    for (name, rows) in rows {
        assert_eq!(folder.text(&format!("out/{name}.csv")).lines().count(), 1 + rows, "{name}");
        assert!(folder.text(&format!("out/{name}.svg")).starts_with("<svg"));
    }
    assert!(folder.text("out/undetected_by_length.csv").contains("2,1,1024,341,40960,-131.035601"));
}
