//! What the driver's compiler made of each pipeline, by `VK_KHR_pipeline_executable_properties`.

use ash::extensions::khr::PipelineExecutableProperties;
use ash::vk;
use serde::{Serialize, Serializer};

use super::Gpu;
use super::instance::text;
use super::pipeline::Pipeline;
use crate::device::Feature;
use crate::error::Result;

/// One stage of one pipeline, as the driver compiled it. A driver may merge stages.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CompiledStage {
    /// The pipeline's GLSL files, and the constants that are not 0 in them.
    pub name: String,
    /// The shader stages that this holds, such as "compute" or "vertex".
    pub stage: String,
    /// The driver's own figures, by its own names. There are none without [`Feature::PipelineExecutables`].
    #[serde(serialize_with = "as_map")]
    pub statistics: Vec<(String, f64)>,
}

fn as_map<S: Serializer>(pairs: &[(String, f64)], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().cloned())
}

impl Gpu {
    /// Every pipeline that has been built, sorted by name. Statistics need [`GpuOptions::compiles_only`].
    ///
    /// [`GpuOptions::compiles_only`]: super::GpuOptions::compiles_only
    pub fn compiled_pipelines(&self) -> Result<Vec<CompiledStage>> {
        let mut stages = Vec::new();
        for (name, pipeline) in self.built_pipelines() {
            if self.device.compiles_only && self.has(Feature::PipelineExecutables) {
                stages.extend(self.executables(&name, &pipeline)?);
            } else {
                stages.push(CompiledStage {
                    name,
                    stage: stage_names(pipeline.stages),
                    statistics: Vec::new(),
                });
            }
        }
        stages.sort_by(|a, b| a.name.cmp(&b.name));
        stages.dedup_by(|a, b| (&a.name, &a.stage, &a.statistics) == (&b.name, &b.stage, &b.statistics));
        Ok(stages)
    }

    fn executables(&self, name: &str, pipeline: &Pipeline) -> Result<Vec<CompiledStage>> {
        let extension = PipelineExecutableProperties::new(&self.device.instance.raw, &self.device.raw);
        let info = vk::PipelineInfoKHR::builder().pipeline(pipeline.raw);
        // SAFETY: the extension and its feature are on, and the pipeline is this device's.
        let executables = unsafe { extension.get_pipeline_executable_properties(&info) }?;
        let describe = |(index, executable): (u32, vk::PipelineExecutablePropertiesKHR)| {
            let info =
                vk::PipelineExecutableInfoKHR::builder().pipeline(pipeline.raw).executable_index(index);
            // SAFETY: as above, and the pipeline was built to capture statistics.
            let statistics = unsafe { extension.get_pipeline_executable_statistics(&info) }?;
            let statistics = statistics.iter().map(|it| (text(&it.name).to_string_lossy().into(), value(it)));
            let subgroup_size = ("Subgroup size".to_owned(), f64::from(executable.subgroup_size));
            let statistics = [subgroup_size].into_iter().chain(statistics).collect();
            Ok(CompiledStage { name: name.into(), stage: stage_names(executable.stages), statistics })
        };
        (0..).zip(executables).map(describe).collect()
    }
}

fn value(statistic: &vk::PipelineExecutableStatisticKHR) -> f64 {
    use vk::PipelineExecutableStatisticFormatKHR as Format;
    // SAFETY: the format says which field of the union the driver wrote.
    unsafe {
        match statistic.format {
            Format::BOOL32 => f64::from(statistic.value.b32),
            Format::INT64 => statistic.value.i64 as f64,
            Format::UINT64 => statistic.value.u64 as f64,
            _ => statistic.value.f64,
        }
    }
}

fn stage_names(stages: vk::ShaderStageFlags) -> String {
    use vk::ShaderStageFlags as Stage;
    let names = [
        (Stage::VERTEX, "vertex"),
        (Stage::TESSELLATION_CONTROL, "control"),
        (Stage::TESSELLATION_EVALUATION, "evaluation"),
        (Stage::GEOMETRY, "geometry"),
        (Stage::FRAGMENT, "fragment"),
        (Stage::COMPUTE, "compute"),
    ];
    Vec::from_iter(names.iter().filter(|(stage, _)| stages.contains(*stage)).map(|(_, name)| *name)).join("+")
}
