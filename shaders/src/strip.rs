//! Removes the resources that a variant declares and does not use, and numbers the rest.
//!
//! glslang leaves them in the entry point's interface, all at binding 0. Vulkan allows that, but a driver that
//! translates the whole interface, as MoltenVK does, then sees several resources in one place. It also leaves at
//! binding 0 what is used only in a branch that a constant rules out.

use std::collections::HashSet;

use rspirv::binary::Assemble;
use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Op, StorageClass};

pub(crate) fn without_unused_resources(words: &[u32], first_binding: u32) -> Result<Vec<u32>, String> {
    let mut module = rspirv::dr::load_words(words).map_err(|error| error.to_string())?;
    let instructions = module.functions.iter().flat_map(|function| function.all_inst_iter());
    let used: HashSet<u32> =
        instructions.flat_map(|it| &it.operands).filter_map(Operand::id_ref_any).collect();
    let resources =
        module.types_global_values.iter().filter(|it| is_resource(it)).filter_map(|it| it.result_id);
    let unused: HashSet<u32> = resources.filter(|id| !used.contains(id)).collect();

    let is_unused = |operand: &Operand| operand.id_ref_any().is_some_and(|id| unused.contains(&id));
    module.types_global_values.retain(|it| it.result_id.is_none_or(|id| !unused.contains(&id)));
    module.debug_names.retain(|it| !it.operands.iter().any(is_unused));
    module.annotations.retain(|it| !it.operands.iter().any(is_unused));
    module.entry_points.iter_mut().for_each(|entry_point| entry_point.operands.retain(|it| !is_unused(it)));
    let bindings = module.annotations.iter_mut().filter_map(|it| match &mut it.operands[..] {
        [_, Operand::Decoration(Decoration::Binding), Operand::LiteralBit32(binding)] => Some(binding),
        _ => None,
    });
    bindings.zip(first_binding..).for_each(|(binding, number)| *binding = number);
    Ok(module.assemble())
}

fn is_resource(instruction: &Instruction) -> bool {
    use StorageClass::{StorageBuffer, Uniform, UniformConstant};
    instruction.class.opcode == Op::Variable
        && matches!(instruction.operands[0], Operand::StorageClass(StorageBuffer | Uniform | UniformConstant))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::to_spirv;
    use crate::constants::{CHECKERBOARD, FROM_CPU, KEEPS_PIXELS};
    use crate::reflect::reflect;
    use crate::{Shader, Stage};

    #[test]
    fn a_variant_declares_just_the_resources_that_it_uses() {
        let shader = Shader::new("pyramid_tiles.comp").with(FROM_CPU, true).with(KEEPS_PIXELS, false);
        let compiled = shader.with(CHECKERBOARD, 0).compile(&Default::default()).unwrap();
        let module = rspirv::dr::load_words(&compiled.words).unwrap();
        let declared = module.types_global_values.iter().filter(|it| is_resource(it)).count();
        // These are the view, the occluders' depths and the pyramid, and not the depth image.
        assert_eq!((declared, compiled.bindings.len()), (3, 3));
    }

    #[test]
    fn a_resource_in_a_dead_branch_has_a_binding_of_its_own() {
        let text = "#version 460
            uniform A { float a; }; uniform B { float b; }; layout(location = 0) out float result;
            void main() { result = false ? a : b; }";
        let words = to_spirv("dead.frag", text, &Default::default(), Stage::Fragment, &[]).unwrap();
        let (bindings, _) = reflect(&without_unused_resources(&words, 7).unwrap()).unwrap();
        assert_eq!(HashSet::from_iter(bindings.iter().map(|it| it.index)), HashSet::<u32>::from([7, 8]));
    }
}
