use criterion::Criterion;
use std::collections::HashMap;
use std::time::{Duration, Instant};

/// Runs cases on criterion, and then compares their medians.
pub struct Suite {
    criterion: Criterion,
    output: tempfile::TempDir,
    /// The median nanoseconds of each case that has run.
    medians: HashMap<String, f64>,
    rows: Vec<String>,
}

impl Default for Suite {
    fn default() -> Self {
        let output = tempfile::tempdir().unwrap();
        let criterion = Criterion::default()
            .output_directory(output.path())
            .warm_up_time(Duration::from_millis(150))
            .measurement_time(Duration::from_millis(600))
            .sample_size(30)
            .nresamples(2000)
            .configure_from_args();
        Self { criterion, output, medians: HashMap::new(), rows: Vec::new() }
    }
}

impl Suite {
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
            self.medians
                .insert(name.into(), estimates["median"]["point_estimate"].as_f64().unwrap());
        }
    }

    /// Enters a time that was measured without criterion.
    pub fn record(&mut self, name: &str, nanoseconds: f64) {
        self.medians.insert(name.into(), nanoseconds);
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

    pub fn print(self) {
        println!("| Case | ns | Against | ns | Ratio |\n|---|--:|---|--:|--:|");
        self.rows.iter().for_each(|row| println!("{row}"));
    }
}
