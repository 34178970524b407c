//! The Markdown tables of a group.

use std::time::Duration;

use crate::suite::Group;

#[derive(Default)]
pub struct Row {
    pub name: &'static str,
    /// One for each system of the group.
    pub times: Vec<Duration>,
    /// One for each counter of each system.
    pub counts: Vec<u64>,
    /// In bytes, one for each system if the group reports memory.
    pub peaks: Vec<u64>,
}

impl Row {
    /// The time of a system as a multiple of the first system's.
    fn ratio(&self, system: usize) -> f64 {
        self.times[system].div_duration_f64(self.times[0])
    }
}

pub fn table(group: &Group, runs: usize, rows: &[Row]) -> String {
    let systems = group.systems;
    let ours = systems[0].name;
    let peers = || 1..systems.len();

    let mut header = vec!["benchmark".to_owned()];
    header.extend(systems.iter().map(|system| format!("{} (ms)", system.name)));
    header.extend(peers().map(|peer| format!("{} / {ours}", systems[peer].name)));
    let mut lines = vec![header];
    for row in rows {
        let mut cells = vec![row.name.to_owned()];
        cells.extend(row.times.iter().map(|time| format!("{:.1}", time.as_secs_f64() * 1e3)));
        cells.extend(peers().map(|peer| format!("{:.2}", row.ratio(peer))));
        lines.push(cells);
    }
    if rows.len() > 1 {
        let mut cells = vec!["geometric mean".to_owned()];
        cells.extend(systems.iter().map(|_| String::new()));
        cells.extend(peers().map(|peer| format!("{:.2}", geometric_mean(rows, peer))));
        lines.push(cells);
    }
    let caption = format!("Median of {runs} runs. A ratio above 1 means that `{ours}` is the faster.");
    format!("## {}\n\n{caption}\n\n{}", group.name, markdown(&lines))
}

/// The size of each search, if the systems of the group report it.
pub fn search_table(group: &Group, rows: &[Row]) -> Option<String> {
    let mut header = vec!["benchmark".to_owned()];
    for system in group.systems {
        header.extend(system.counters.iter().map(|counter| format!("{} {counter}", system.name)));
    }
    let cells = |row: &Row| [row.name.to_owned()].into_iter().chain(row.counts.iter().map(u64::to_string)).collect();
    (header.len() > 1).then(|| markdown(&[header].into_iter().chain(rows.iter().map(cells)).collect::<Vec<_>>()))
}

pub fn memory_table(group: &Group, rows: &[Row]) -> String {
    let mut header = vec!["benchmark".to_owned()];
    header.extend(group.systems.iter().map(|system| format!("{} (MiB)", system.name)));
    let mut lines = vec![header];
    for row in rows {
        let mut cells = vec![row.name.to_owned()];
        cells.extend(row.peaks.iter().map(|&bytes| format!("{:.1}", bytes as f64 / f64::from(1 << 20))));
        lines.push(cells);
    }
    format!("Peak resident memory of one run.\n\n{}", markdown(&lines))
}

fn geometric_mean(rows: &[Row], system: usize) -> f64 {
    (rows.iter().map(|row| row.ratio(system).ln()).sum::<f64>() / rows.len() as f64).exp()
}

/// Lays out a header and its rows, padded to be readable as plain text, with the figures aligned on the right.
pub fn markdown(lines: &[Vec<String>]) -> String {
    let width = |column: usize| lines.iter().map(|cells| cells[column].len()).max().unwrap_or(0);
    let pad = |(column, cell): (usize, &String)| match column {
        0 => format!("| {cell:<0$} ", width(column)),
        _ => format!("| {cell:>0$} ", width(column)),
    };
    let rule: Vec<_> =
        (0..lines[0].len()).map(|column| "-".repeat(width(column) - 1) + if column == 0 { "-" } else { ":" }).collect();
    let all = [&lines[0], &rule].into_iter().chain(&lines[1..]);
    all.map(|cells| cells.iter().enumerate().map(pad).collect::<String>() + "|\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite::GROUPS;

    fn group() -> Group {
        Group { name: "example", systems: &GROUPS[0].systems[..2], runs: 3, reports_memory: true, benchmarks: &[] }
    }

    #[test]
    fn memory_is_in_mebibytes() {
        let row = Row { name: "small", peaks: vec![3 << 19, 12 << 20], ..Row::default() };
        let expected = "\
| benchmark | toyvm (MiB) | swipl -O (MiB) |
| --------- | ----------: | -------------: |
| small     |         1.5 |           12.0 |
";
        let table = memory_table(&group(), &[row]);
        assert!(table.ends_with(expected), "{table}");
    }

    #[test]
    fn ratios_are_averaged_geometrically() {
        let row =
            |name, times: [u64; 2]| Row { name, times: times.map(Duration::from_millis).into(), ..Row::default() };
        let expected = "\
| benchmark      | toyvm (ms) | swipl -O (ms) | swipl -O / toyvm |
| -------------- | ---------: | ------------: | ---------------: |
| ahead          |      100.0 |         800.0 |             8.00 |
| behind         |      200.0 |         100.0 |             0.50 |
| geometric mean |            |               |             2.00 |
";
        let table = table(&group(), 3, &[row("ahead", [100, 800]), row("behind", [200, 100])]);
        assert!(table.ends_with(expected), "{table}");
    }
}
