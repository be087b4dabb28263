//! A self-test as a report, whose text is fit to paste into a bug report.

use super::{Check, SelfTest};
use crate::report::{Block, Report};
use crate::text::{rate, row};

impl SelfTest {
    /// Lays the results out for reading.
    pub fn report(&self) -> Report {
        let device = &self.device;
        let features = Vec::from_iter(device.features.iter().map(ToString::to_string)).join(", ");
        let check = |check: &Check| {
            let result = match check.passed {
                Some(true) => "passed",
                Some(false) => "FAILED",
                None => "not possible",
            };
            row![check.name, result, check.detail]
        };
        let mut blocks = vec![
            Block::table(3, row!["check", "result", "what was found"], self.checks.iter().map(check)),
            Block::Heading("Peaks".into()),
        ];
        blocks.push(if self.peaks.is_empty() {
            Block::Text("Not measured, since the picture is wrong.".into())
        } else {
            let rows = self.peaks.iter().map(|it| row![it.name, rate(it.value, it.unit), it.method]);
            Block::table(3, row!["work", "best rate", "measured on"], rows)
        });
        blocks.push(Block::Text(format!("Subgroups of {}. Features: {features}.", device.subgroup_size)));
        Report {
            title: format!("Self-test of {}", device.name),
            subtitle: format!(
                "zlab {} on {}; {} device, Vulkan {}, {}.",
                self.version, self.system, device.kind, device.vulkan, device.driver
            ),
            warnings: Vec::new(),
            conclusions: [self.conclusion()]
                .into_iter()
                .chain(self.caveats.iter().map(|&it| it.into()))
                .collect(),
            blocks,
        }
    }

    fn conclusion(&self) -> String {
        let having = |result| self.checks.iter().filter(move |check| check.passed == result);
        let failed = Vec::from_iter(having(Some(false)).map(|check| check.name.as_str()));
        let passed = having(Some(true)).count();
        match having(None).count() {
            _ if !failed.is_empty() => {
                format!("Do not rely on zlab's figures here. These checks failed: {}.", failed.join(", "))
            }
            0 => format!("All {passed} checks passed."),
            left_out => format!("{passed} checks passed, and {left_out} could not be made on this device."),
        }
    }
}
