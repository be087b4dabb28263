//! Compiles one variant of a GLSL file to SPIR-V.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use shaderc::{ResolvedInclude, ShaderKind};

use crate::cache::{Cache, Key};
use crate::constants::Constant;
use crate::preprocess::{all_lines, check_constants, included};
use crate::reflect::{Binding, reflect};
use crate::sources::Sources;
use crate::strip::without_unused_resources;

/// Shaders name their resources and never number them. Each stage is numbered from its own base.
const BINDINGS_PER_STAGE: u32 = 32;

/// The cache is emptied at this size, which is several times what any one run of the explorer needs.
const MAX_REMEMBERED: usize = 1024;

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
    /// The resources that the variant really uses.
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

    /// Sets a constant. It replaces any value that the constant had.
    pub fn with<T: Into<u32>>(mut self, constant: Constant<T>, value: T) -> Self {
        self.defines.retain(|(name, _)| *name != constant.name);
        self.defines.push((constant.name, value.into()));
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
        if cache.len() >= MAX_REMEMBERED {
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
        let key = self.key(sources)?;
        let cached = Cache::of_user().and_then(|cache| cache.get(key));
        let words = match cached {
            Some(bytes) => bytemuck::pod_collect_to_vec(&bytes),
            None => {
                let words = self.translate(stage, sources)?;
                Cache::of_user().inspect(|cache| cache.put(key, bytemuck::cast_slice(&words)));
                words
            }
        };
        let (bindings, input_locations) = reflect(&words)?;
        Ok(Compiled { stage, words, bindings, input_locations })
    }

    /// The SPIR-V follows from the text with all its includes, the constants, and the code that translates them.
    fn key(&self, sources: &Sources) -> Result<Key, String> {
        const TRANSLATOR: [&str; 3] =
            [env!("CARGO_PKG_VERSION"), include_str!("compile.rs"), include_str!("strip.rs")];
        let lines = all_lines(sources.get(self.file)?, sources)?;
        let variant = format!("{self:?}");
        let texts = TRANSLATOR.into_iter().chain([variant.as_str()]).chain(lines.iter().map(String::as_str));
        Ok(Key::of(texts.map(str::as_bytes)))
    }

    fn translate(&self, stage: Stage, sources: &Sources) -> Result<Vec<u32>, String> {
        let text = sources.get(self.file)?;
        check_constants(text, sources, |wanted| self.defines.iter().any(|(name, _)| *name == wanted))?;
        let words =
            to_spirv(self.file, text, sources, stage, &self.defines).map_err(|error| error.to_string())?;
        without_unused_resources(&words, stage as u32 * BINDINGS_PER_STAGE)
    }
}

/// A variant is shown as its file, and the constants that are not 0.
impl fmt::Display for Shader {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.file)?;
        self.defines.iter().try_for_each(|(name, value)| match value {
            0 => Ok(()),
            1 => write!(f, " {name}"),
            _ => write!(f, " {name}={value}"),
        })
    }
}

/// Every include is guarded here, so that the files need no guards of their own.
fn include(name: &str, sources: &Sources) -> Result<ResolvedInclude, String> {
    let text = included(name, sources)?;
    let guard = format!("INCLUDED_{}", name.replace('.', "_"));
    let content = format!("#ifndef {guard}\n#define {guard}\n#line 1\n{text}\n#endif\n");
    Ok(ResolvedInclude { resolved_name: name.to_owned(), content })
}

pub(crate) fn to_spirv(
    name: &str,
    text: &str,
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
    for (name, value) in defines {
        options.add_macro_definition(name, Some(&value.to_string()));
    }
    Ok(compiler.compile_into_spirv(text, kind, name, "main", Some(&options))?.as_binary().to_vec())
}
