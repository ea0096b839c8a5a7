//! The commands and programs that the manual shows.

use super::*;

/// `TRYCMD=overwrite cargo test --test cli` rewrites the output in the pages, and the exit
/// statuses too: read the difference.
#[test]
fn console_blocks_show_real_output() {
    trycmd::TestCases::new().case("README.md").case("docs/*.md");
}

#[test]
fn the_readme_shows_the_real_output_of_its_first_command() {
    let readme = read("README.md");
    let command = fences(&readme, "sh")[0].strip_prefix("cargo run --").unwrap();
    let Printed { out, err } = strandc(command).exits(0);
    let trimmed = |text: &str| text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    assert_eq!(trimmed(fences(&readme, "text")[0]), trimmed(&(err + &out)));
}

#[test]
fn the_tutorial_shows_its_files() {
    let page = read("docs/tutorial.md");
    let mut shown = fences(&page, "proto");
    let mut kept: Vec<String> = files("docs/tutorial", ".proto").iter().map(read).collect();
    shown.sort_unstable();
    kept.sort();
    assert_eq!(shown, kept);
}

#[test]
fn the_ir_page_shows_valid_ir() {
    let page = read("docs/ir.md");
    let examples = fences(&page, "json");
    assert!(!examples.is_empty());
    for example in examples {
        strandc("states - --events 3").stdin(example).exits(0);
    }
}

#[test]
fn the_command_page_has_every_command_and_option() {
    let page = read("docs/cli.md");
    for command in commands() {
        assert!(page.contains(&format!("## {command}\n")), "{command}");
        let help = strandc(&format!("{command} --help")).exits(0).out;
        assert!(help.contains("Examples:"), "{command}");
        for option in options(&help) {
            assert!(page.contains(option), "{command} {option}");
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let prose = |path: &Path| read(path).split("```").step_by(2).collect::<String>();
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        words.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-")
    };
    let mut links = 0;
    for page in files("docs", ".md").into_iter().chain(files(".", ".md")) {
        let page = Path::new(ROOT).join(page);
        let text = prose(&page);
        let targets = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for target in targets.filter(|it| !it.contains("://")) {
            let (file, wanted) = target.split_once('#').unwrap_or((target, ""));
            let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == wanted;
            let is_there =
                path.exists() && (wanted.is_empty() || prose(&path).lines().any(is_wanted));
            assert!(is_there, "{}: {target}", page.display());
            links += 1;
        }
    }
    assert!(links > 0);
}
