use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use shaderc::{ResolvedInclude, ResourceKind, ShaderKind};

use crate::reflect::{Binding, reflect};
use crate::sources::Sources;
use crate::{palette, shared};

/// Shaders name their resources and never number them. Each stage is numbered from its own base.
const BINDINGS_PER_STAGE: u32 = 32;

const MOST_REMEMBERED: usize = 1024;

/// One variant of one GLSL file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shader {
    file: &'static str,
    defines: Vec<(&'static str, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Vertex,
    Control,
    Evaluation,
    Geometry,
    Fragment,
    Compute,
}

/// SPIR-V, and what it expects to be given.
#[derive(Debug)]
pub struct Compiled {
    pub stage: Stage,
    pub words: Vec<u32>,
    /// Only those that the variant uses.
    pub bindings: Vec<Binding>,
    pub input_locations: Vec<u32>,
}

#[derive(Debug, thiserror::Error)]
#[error("shader {file} does not compile: {message}")]
pub struct CompileError {
    file: &'static str,
    message: String,
}

impl Shader {
    pub fn new(file: &'static str) -> Self {
        Self { file, defines: Vec::new() }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<u32>) -> Self {
        self.defines.push((name, value.into()));
        self
    }

    /// The same variant of another file, for stages that must agree on their interface.
    pub fn sibling(&self, file: &'static str) -> Self {
        Self { file, defines: self.defines.clone() }
    }

    pub fn file(&self) -> &'static str {
        self.file
    }

    /// Recent variants are remembered, for all the devices of the process.
    pub fn compile(&self, sources: &Arc<Sources>) -> Result<Arc<Compiled>, CompileError> {
        type Cache = HashMap<Shader, (Arc<Sources>, Arc<Compiled>)>;
        static CACHE: LazyLock<Mutex<Cache>> = LazyLock::new(Mutex::default);
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, compiled)) = cache.get(self).filter(|(known, _)| known == sources) {
            return Ok(compiled.clone());
        }
        let compiled =
            Arc::new(self.build(sources).map_err(|message| CompileError { file: self.file, message })?);
        if cache.len() >= MOST_REMEMBERED {
            cache.clear();
        }
        cache.insert(self.clone(), (sources.clone(), compiled.clone()));
        Ok(compiled)
    }

    fn build(&self, sources: &Sources) -> Result<Compiled, String> {
        let stage = match self.file.rsplit('.').next() {
            Some("vert") => Stage::Vertex,
            Some("tesc") => Stage::Control,
            Some("tese") => Stage::Evaluation,
            Some("geom") => Stage::Geometry,
            Some("frag") => Stage::Fragment,
            Some("comp") => Stage::Compute,
            _ => return Err("its extension names no stage".into()),
        };
        let words = to_spirv((self.file, sources.get(self.file)?), sources, stage, &self.defines)
            .map_err(|e| e.to_string())?;
        let (bindings, input_locations) = reflect(&words)?;
        Ok(Compiled { stage, words, bindings, input_locations })
    }
}

/// Every include is guarded here, so that the files need no guards of their own.
fn include(name: &str, sources: &Sources) -> Result<ResolvedInclude, String> {
    let text = match name {
        "shared.glsl" => shared::glsl(),
        "palette.glsl" => palette::glsl(),
        _ => sources.get(&format!("include/{name}"))?.into(),
    };
    let guard = format!("INCLUDED_{}", name.replace('.', "_"));
    let content = format!("#ifndef {guard}\n#define {guard}\n#line 1\n{text}\n#endif\n");
    Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
}

pub(crate) fn to_spirv(
    (name, text): (&str, &str),
    sources: &Sources,
    stage: Stage,
    defines: &[(&str, u32)],
) -> shaderc::Result<Vec<u32>> {
    // Starting glslang costs more than most of our shaders do.
    static COMPILER: LazyLock<Option<shaderc::Compiler>> = LazyLock::new(|| shaderc::Compiler::new().ok());
    let compiler = COMPILER.as_ref().ok_or_else(|| shaderc::Error::InternalError("no compiler".into()))?;
    let kind = match stage {
        Stage::Vertex => ShaderKind::Vertex,
        Stage::Control => ShaderKind::TessControl,
        Stage::Evaluation => ShaderKind::TessEvaluation,
        Stage::Geometry => ShaderKind::Geometry,
        Stage::Fragment => ShaderKind::Fragment,
        Stage::Compute => ShaderKind::Compute,
    };
    let mut options = shaderc::CompileOptions::new()?;
    options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_2 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| include(name, sources));
    options.set_auto_bind_uniforms(true);
    for resource in [ResourceKind::Buffer, ResourceKind::StorageBuffer, ResourceKind::Texture] {
        options.set_binding_base(resource, stage as u32 * BINDINGS_PER_STAGE);
    }
    for (name, value) in defines {
        options.add_macro_definition(name, Some(&value.to_string()));
    }
    Ok(compiler.compile_into_spirv(text, kind, name, "main", Some(&options))?.as_binary().to_vec())
}
