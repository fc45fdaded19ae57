//! Makes a fragment module report its texture reads. A call to `note_read` of `count_reads.glsl`
//! goes in front of every sampling instruction, so no way of spelling a read in GLSL escapes.

use std::collections::HashMap;

use spirv::{Decoration, Dim, ImageOperands, Op, StorageClass};

use super::{BOUND, Instruction, Module};
use crate::error::{Error, Result};

/// glslang names a function by its name and a bracket, then its argument types.
const NOTE_READ: &str = "note_read(";

/// The `READ_` constants of `trace_reads.glsl`.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Implicit,
    Level,
    Gradients,
    Fetch,
    Gather,
}
const PROJECTED: u32 = 8;

/// How a function knows which binding a sampler came from.
#[derive(Clone, Copy)]
enum Binding {
    /// The id of a constant.
    Known(u32),
    /// The id of a variable that each caller sets. GLSL has no recursion, so one a parameter is enough.
    Passed(u32),
}

#[derive(Clone, Copy)]
struct Sampler {
    binding: Binding,
    is_array: bool,
}

/// The ids of `note_read`, and of its result's and arguments' types.
#[derive(Clone, Copy)]
struct Callee {
    function: u32,
    void: u32,
    int: u32,
    vec4: u32,
    ivec4: u32,
    ivec2: u32,
}

struct Instrumenter {
    callee: Callee,
    next_id: u32,
    /// New constants and variables.
    globals: Vec<Instruction>,
    code: Vec<Instruction>,
    /// By the id of anything that stands for a 2D sampler.
    samplers: HashMap<u32, Sampler>,
    /// Each function's parameters.
    parameters: HashMap<u32, Vec<u32>>,
}

pub fn instrument(spirv: &[u8]) -> Result<Vec<u8>> {
    let mut module = Module::parse(spirv)?;
    let lacking = || Error::Failed("a shader's texture reads cannot be counted".into());
    let mut instrumenter = Instrumenter {
        callee: callee(&module).ok_or_else(lacking)?,
        next_id: module.header[BOUND],
        globals: Vec::new(),
        code: Vec::new(),
        samplers: HashMap::new(),
        parameters: HashMap::new(),
    };
    instrumenter.find_samplers(&module);
    let first = module.instructions.iter().position(|i| i.parts().0 == Op::Function);
    for instruction in module.instructions.split_off(first.ok_or_else(lacking)?) {
        instrumenter.visit(&instruction);
        instrumenter.code.push(instruction);
    }
    module.header[BOUND] = instrumenter.next_id;
    module.instructions.extend(instrumenter.globals.into_iter().chain(instrumenter.code));
    Ok(module.bytes())
}

fn callee(module: &Module) -> Option<Callee> {
    let (function, _) = module.names().find(|(_, name)| name.starts_with(NOTE_READ))?;
    let is_start =
        |i: &Instruction| matches!(i.parts(), (Op::Function, [_, id, ..]) if *id == function);
    let signature = module.instructions.iter().skip_while(|i| !is_start(i)).take(7);
    let types: Vec<_> = signature.filter_map(|i| i.operands.first().copied()).collect();
    let [void, int, _, vec4, _, ivec4, ivec2] = types[..] else { return None };
    Some(Callee { function, void, int, vec4, ivec4, ivec2 })
}

impl Instrumenter {
    /// An instruction with a result, and that result's id.
    fn value(&mut self, op: Op, result_type: u32, operands: &[u32]) -> (Instruction, u32) {
        self.next_id += 1;
        let id = self.next_id - 1;
        (Instruction::new(op, &[&[result_type, id], operands].concat()), id)
    }

    fn global(&mut self, op: Op, result_type: u32, operands: &[u32]) -> u32 {
        let (instruction, id) = self.value(op, result_type, operands);
        self.globals.push(instruction);
        id
    }

    fn emit(&mut self, op: Op, result_type: u32, operands: &[u32]) -> u32 {
        let (instruction, id) = self.value(op, result_type, operands);
        self.code.push(instruction);
        id
    }

    fn constant(&mut self, value: u32) -> u32 {
        self.global(Op::Constant, self.callee.int, &[value])
    }

    fn find_samplers(&mut self, module: &Module) {
        let (int_pointer, private) = (self.next_id, StorageClass::Private as u32);
        self.next_id += 1;
        self.globals
            .push(Instruction::new(Op::TypePointer, &[int_pointer, private, self.callee.int]));
        // Whether each type that is, or points to, a 2D image is an array.
        let (mut arrays, mut bindings, mut function) = (HashMap::new(), HashMap::new(), 0);
        for instruction in &module.instructions {
            match instruction.parts() {
                (Op::Decorate, &[id, what, binding]) if what == Decoration::Binding as u32 => {
                    bindings.insert(id, binding);
                }
                (Op::TypeImage, &[id, _, dim, _, arrayed, ..]) if dim == Dim::Dim2D as u32 => {
                    arrays.insert(id, arrayed != 0);
                }
                (Op::TypeSampledImage, &[id, inner]) | (Op::TypePointer, &[id, _, inner]) => {
                    arrays.extend(arrays.get(&inner).map(|&is_array| (id, is_array)));
                }
                (Op::Variable, &[pointer, id, ..]) => {
                    if let (Some(&is_array), Some(&binding)) =
                        (arrays.get(&pointer), bindings.get(&id))
                    {
                        let binding = Binding::Known(self.constant(binding));
                        self.samplers.insert(id, Sampler { binding, is_array });
                    }
                }
                (Op::Function, &[_, id, ..]) => function = id,
                (Op::FunctionParameter, &[pointer, id]) => {
                    self.parameters.entry(function).or_default().push(id);
                    if let Some(&is_array) = arrays.get(&pointer) {
                        let binding =
                            Binding::Passed(self.global(Op::Variable, int_pointer, &[private]));
                        self.samplers.insert(id, Sampler { binding, is_array });
                    }
                }
                _ => {}
            }
        }
    }

    /// The id of this sampler's binding as an `int`; 0, which no texture has, if it is not known.
    fn binding_of(&mut self, sampler: u32) -> u32 {
        match self.samplers.get(&sampler).map(|sampler| sampler.binding) {
            Some(Binding::Known(constant)) => constant,
            Some(Binding::Passed(variable)) => self.emit(Op::Load, self.callee.int, &[variable]),
            None => self.constant(0),
        }
    }

    /// Adds whatever must come before this instruction.
    fn visit(&mut self, instruction: &Instruction) {
        let (op, [_, result, first, rest @ ..]) = instruction.parts() else { return };
        match (op, rest) {
            (Op::Load | Op::Image | Op::CopyObject, _) => {
                self.samplers.extend(self.samplers.get(first).map(|&sampler| (*result, sampler)));
            }
            (Op::FunctionCall, arguments) => {
                let parameters = self.parameters.get(first).cloned().unwrap_or_default();
                for (parameter, &argument) in parameters.iter().zip(arguments) {
                    if let Some(Binding::Passed(variable)) =
                        self.samplers.get(parameter).map(|s| s.binding)
                    {
                        let binding = self.binding_of(argument);
                        self.code.push(Instruction::new(Op::Store, &[variable, binding]));
                    }
                }
            }
            (Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod, [at, extras @ ..]) => {
                self.note(*first, *at, Kind::Implicit, false, extras);
            }
            (
                Op::ImageSampleProjImplicitLod | Op::ImageSampleProjExplicitLod,
                [at, extras @ ..],
            ) => {
                self.note(*first, *at, Kind::Implicit, true, extras);
            }
            (Op::ImageFetch, [at, extras @ ..]) => {
                self.note(*first, *at, Kind::Fetch, false, extras)
            }
            (Op::ImageGather, [at, _, extras @ ..]) => {
                self.note(*first, *at, Kind::Gather, false, extras)
            }
            _ => {}
        }
    }

    /// `extras` are the instruction's image operands: a mask, then a value or two for each bit.
    fn note(&mut self, image: u32, at: u32, mut kind: Kind, is_projected: bool, extras: &[u32]) {
        let Callee { function, void, vec4, ivec4, ivec2, .. } = self.callee;
        let [mut coordinate, mut detail, mut texel, mut offset] =
            [vec4, vec4, ivec4, ivec2].map(|of| self.global(Op::ConstantNull, of, &[]));
        if let Some(sampler) = self.samplers.get(&image).copied() {
            let z = if sampler.is_array || is_projected { 2 } else { 1 };
            let (place, of) =
                if kind == Kind::Fetch { (&mut texel, ivec4) } else { (&mut coordinate, vec4) };
            *place = self.emit(Op::VectorShuffle, of, &[at, at, 0, 1, z, z]);

            let mask = ImageOperands::from_bits_truncate(extras.first().copied().unwrap_or(0));
            let mut values = extras.iter().skip(1).copied();
            let mut take = |bits| mask.intersects(bits).then(|| values.next()).flatten();
            let (bias, level) = (take(ImageOperands::BIAS), take(ImageOperands::LOD));
            let gradients = take(ImageOperands::GRAD).zip(take(ImageOperands::GRAD));
            offset = take(ImageOperands::CONST_OFFSET | ImageOperands::OFFSET).unwrap_or(offset);
            if let Some(level) = level.filter(|_| kind == Kind::Fetch) {
                texel = self.emit(Op::CompositeInsert, ivec4, &[level, texel, 3]);
            } else if let Some(value) = bias.or(level) {
                detail = self.emit(Op::CompositeConstruct, vec4, &[value; 4]);
                kind = if level.is_some() { Kind::Level } else { kind };
            } else if let Some((across, down)) = gradients {
                detail = self.emit(Op::VectorShuffle, vec4, &[across, down, 0, 1, 2, 3]);
                kind = Kind::Gradients;
            }
        }
        let binding = self.binding_of(image);
        let kind = self.constant(kind as u32 + if is_projected { PROJECTED } else { 0 });
        self.emit(
            Op::FunctionCall,
            void,
            &[function, binding, kind, coordinate, detail, texel, offset],
        );
    }
}
