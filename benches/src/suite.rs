use criterion::Criterion;
use std::collections::HashMap;
use std::time::{Duration, Instant};

const ROUNDS: usize = 5;

/// Runs cases on criterion, and then compares their medians.
pub struct Suite {
    criterion: Criterion,
    output: tempfile::TempDir,
    /// The lowest median, in nanoseconds, of each case that has run.
    medians: HashMap<String, f64>,
    rows: Vec<String>,
}

impl Suite {
    /// Runs all the `cases` several times over, and prints their comparisons. Each counts with its
    /// best round, since a shared machine has slow spells that outlast a case.
    pub fn run(mut cases: impl FnMut(&mut Self)) {
        let (mut medians, mut rows) = Default::default();
        for _ in 0..ROUNDS {
            let output = tempfile::tempdir().unwrap();
            let criterion = Criterion::default()
                .output_directory(output.path())
                .warm_up_time(Duration::from_millis(100))
                .measurement_time(Duration::from_millis(300))
                .sample_size(20)
                .nresamples(2000)
                .configure_from_args();
            let mut suite = Self { criterion, output, medians, rows: Vec::new() };
            cases(&mut suite);
            Self { medians, rows, .. } = suite;
        }
        println!("| Case | ns | Against | ns | Ratio |\n|---|--:|---|--:|--:|");
        rows.iter().for_each(|row| println!("{row}"));
    }

    /// Times one call of `step`.
    pub fn case<R>(&mut self, name: &str, mut step: impl FnMut() -> R) {
        self.timed(name, |count| {
            let start = Instant::now();
            (0..count).for_each(|_| _ = std::hint::black_box(step()));
            start.elapsed()
        });
    }

    /// The same for a case that times a number of steps itself.
    pub fn timed(&mut self, name: &str, mut run: impl FnMut(u64) -> Duration) {
        self.criterion.bench_function(name, |bencher| bencher.iter_custom(&mut run));
        // Absent when a filter on the command line skipped the case.
        if let Ok(text) =
            std::fs::read_to_string(self.output.path().join(name).join("new/estimates.json"))
        {
            let estimates: serde_json::Value = text.parse().unwrap();
            self.record(name, estimates["median"]["point_estimate"].as_f64().unwrap());
        }
    }

    /// Enters a time that was measured without criterion.
    pub fn record(&mut self, name: &str, nanoseconds: f64) {
        let best = self.medians.entry(name.into()).or_insert(nanoseconds);
        *best = best.min(nanoseconds);
    }

    /// Adds a row that divides the time of `case` by the time of `base`.
    pub fn compare(&mut self, case: &str, base: &str) {
        if let (Some(time), Some(base_time)) = (self.medians.get(case), self.medians.get(base)) {
            self.rows.push(format!(
                "| {case} | {time:.1} | {base} | {base_time:.1} | {:.3} |",
                time / base_time
            ));
        }
    }
}
