//! Instruments a fragment module to report its texture samples. A call to `record_sample` of
//! `count_samples.glsl` is inserted before every sampling instruction. Working on SPIR-V catches
//! every sample, however the GLSL spells it.

use std::collections::HashMap;

use spirv::{Decoration, Dim, ImageOperands, Op, StorageClass};

use super::{BOUND, Instruction, Module};
use crate::error::{Error, Result};

/// glslang's debug name for a function is its name, a bracket, and then its argument types.
const RECORD_SAMPLE: &str = "record_sample(";

/// The `READ_` constants of `trace_samples.glsl`.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Implicit,
    Level,
    Gradients,
    Fetch,
    Gather,
}

/// Added to a [`Kind`] for the `textureProj` functions.
const PROJECTED: u32 = 8;

/// How a function knows which binding a sampler came from.
#[derive(Clone, Copy)]
enum Binding {
    /// The id of a constant.
    Known(u32),
    /// The id of a variable that each caller sets. GLSL has no recursion, so one variable per
    /// parameter is enough.
    Passed(u32),
}

#[derive(Clone, Copy)]
struct Sampler {
    binding: Binding,
    is_array: bool,
}

/// The ids of `record_sample`, and of its result's and arguments' types.
#[derive(Clone, Copy)]
struct Callee {
    function: u32,
    void: u32,
    int: u32,
    vec4: u32,
    ivec4: u32,
    ivec2: u32,
}

/// A sampling instruction. Each `u32` is an id.
struct Read {
    image: u32,
    coordinate: u32,
    kind: Kind,
    is_projected: bool,
    operands: OptionalOperands,
}

impl Read {
    /// `rest` holds the operands after the image. Returns `None` unless `op` reads a texture.
    fn parse(op: Op, image: u32, rest: &[u32]) -> Option<Self> {
        let is_projected =
            matches!(op, Op::ImageSampleProjImplicitLod | Op::ImageSampleProjExplicitLod);
        let kind = match op {
            Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod => Kind::Implicit,
            _ if is_projected => Kind::Implicit,
            Op::ImageFetch => Kind::Fetch,
            Op::ImageGather => Kind::Gather,
            _ => return None,
        };
        let (&coordinate, mut optional) = rest.split_first()?;
        if kind == Kind::Gather {
            // Skip the component to gather.
            optional = optional.get(1..)?;
        }
        let operands = OptionalOperands::parse(optional);
        Some(Self { image, coordinate, kind, is_projected, operands })
    }
}

/// The ids of a sampling instruction's optional image operands.
struct OptionalOperands {
    bias: Option<u32>,
    lod: Option<u32>,
    gradients: Option<(u32, u32)>,
    offset: Option<u32>,
}

impl OptionalOperands {
    /// `words` are a mask, and then one or two ids for each set bit, in the order of the bits.
    fn parse(words: &[u32]) -> Self {
        let mask = ImageOperands::from_bits_truncate(words.first().copied().unwrap_or(0));
        let mut ids = words.iter().skip(1).copied();
        let mut take = |bits| if mask.intersects(bits) { ids.next() } else { None };
        let bias = take(ImageOperands::BIAS);
        let lod = take(ImageOperands::LOD);
        let dx = take(ImageOperands::GRAD);
        let dy = take(ImageOperands::GRAD);
        let offset = take(ImageOperands::CONST_OFFSET | ImageOperands::OFFSET);
        Self { bias, lod, gradients: dx.zip(dy), offset }
    }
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
    let uncountable = || Error::Failed("a shader's texture reads cannot be counted".into());
    let mut instrumenter = Instrumenter {
        callee: find_callee(&module).ok_or_else(uncountable)?,
        next_id: module.header[BOUND],
        globals: Vec::new(),
        code: Vec::new(),
        samplers: HashMap::new(),
        parameters: HashMap::new(),
    };
    instrumenter.find_samplers(&module);
    let first_function = module
        .instructions
        .iter()
        .position(|instruction| instruction.parts().0 == Op::Function)
        .ok_or_else(uncountable)?;
    for instruction in module.instructions.split_off(first_function) {
        instrumenter.visit(&instruction);
        instrumenter.code.push(instruction);
    }
    module.header[BOUND] = instrumenter.next_id;
    module.instructions.extend(instrumenter.globals);
    module.instructions.extend(instrumenter.code);
    Ok(module.bytes())
}

fn find_callee(module: &Module) -> Option<Callee> {
    let (function, _) = module.names().find(|(_, name)| name.starts_with(RECORD_SAMPLE))?;
    let is_start = |instruction: &Instruction| match instruction.parts() {
        (Op::Function, &[_, id, ..]) => id == function,
        _ => false,
    };
    let start = module.instructions.iter().position(is_start)?;
    // The `OpFunction` and its six `OpFunctionParameter`s each have a type as their first operand.
    let signature = module.instructions[start..].iter().take(7);
    let types: Vec<_> =
        signature.filter_map(|instruction| instruction.operands.first().copied()).collect();
    let [void, int, _, vec4, _, ivec4, ivec2] = types[..] else { return None };
    Some(Callee { function, void, int, vec4, ivec4, ivec2 })
}

impl Instrumenter {
    fn new_id(&mut self) -> u32 {
        let id = self.next_id;
        self.next_id += 1;
        id
    }

    /// An instruction with a result, and that result's id.
    fn value(&mut self, op: Op, result_type: u32, operands: &[u32]) -> (Instruction, u32) {
        let id = self.new_id();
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
        let int_pointer = self.new_id();
        let private = StorageClass::Private as u32;
        self.globals
            .push(Instruction::new(Op::TypePointer, &[int_pointer, private, self.callee.int]));
        // Whether each type that is, or points to, a 2D image is an array.
        let mut is_array_by_type = HashMap::new();
        let mut bindings = HashMap::new();
        let mut function = 0;
        for instruction in &module.instructions {
            match instruction.parts() {
                (Op::Decorate, &[id, decoration, binding])
                    if decoration == Decoration::Binding as u32 =>
                {
                    bindings.insert(id, binding);
                }
                (Op::TypeImage, &[id, _, dim, _, arrayed, ..]) if dim == Dim::Dim2D as u32 => {
                    is_array_by_type.insert(id, arrayed != 0);
                }
                (Op::TypeSampledImage, &[id, inner]) | (Op::TypePointer, &[id, _, inner]) => {
                    if let Some(&is_array) = is_array_by_type.get(&inner) {
                        is_array_by_type.insert(id, is_array);
                    }
                }
                (Op::Variable, &[pointer, id, ..]) => {
                    if let Some(&is_array) = is_array_by_type.get(&pointer)
                        && let Some(&binding) = bindings.get(&id)
                    {
                        let binding = Binding::Known(self.constant(binding));
                        self.samplers.insert(id, Sampler { binding, is_array });
                    }
                }
                (Op::Function, &[_, id, ..]) => function = id,
                (Op::FunctionParameter, &[pointer, id]) => {
                    self.parameters.entry(function).or_default().push(id);
                    if let Some(&is_array) = is_array_by_type.get(&pointer) {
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
                if let Some(&sampler) = self.samplers.get(first) {
                    self.samplers.insert(*result, sampler);
                }
            }
            (Op::FunctionCall, arguments) => self.pass_bindings(*first, arguments),
            _ => {
                if let Some(read) = Read::parse(op, *first, rest) {
                    self.call_record_sample(&read);
                }
            }
        }
    }

    /// Before a call, stores the binding of each sampler argument where the function will load it.
    fn pass_bindings(&mut self, function: u32, arguments: &[u32]) {
        let parameters = self.parameters.get(&function).cloned().unwrap_or_default();
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            if let Some(sampler) = self.samplers.get(parameter)
                && let Binding::Passed(variable) = sampler.binding
            {
                let binding = self.binding_of(argument);
                self.code.push(Instruction::new(Op::Store, &[variable, binding]));
            }
        }
    }

    fn call_record_sample(&mut self, read: &Read) {
        let Callee { function, void, vec4, ivec4, ivec2, .. } = self.callee;
        // The arguments that do not apply to this read stay zero.
        let mut coordinate = self.global(Op::ConstantNull, vec4, &[]);
        let mut detail = self.global(Op::ConstantNull, vec4, &[]);
        let mut texel = self.global(Op::ConstantNull, ivec4, &[]);
        let mut offset = self.global(Op::ConstantNull, ivec2, &[]);
        let mut kind = read.kind;
        if let Some(sampler) = self.samplers.get(&read.image).copied() {
            // Widen the coordinate to four components, as `xyzz` or `xyyy`.
            let last = if sampler.is_array || read.is_projected { 2 } else { 1 };
            let swizzle = [read.coordinate, read.coordinate, 0, 1, last, last];
            if kind == Kind::Fetch {
                texel = self.emit(Op::VectorShuffle, ivec4, &swizzle);
            } else {
                coordinate = self.emit(Op::VectorShuffle, vec4, &swizzle);
            }

            let operands = &read.operands;
            offset = operands.offset.unwrap_or(offset);
            if kind == Kind::Fetch
                && let Some(lod) = operands.lod
            {
                texel = self.emit(Op::CompositeInsert, ivec4, &[lod, texel, 3]);
            } else if let Some(value) = operands.bias.or(operands.lod) {
                detail = self.emit(Op::CompositeConstruct, vec4, &[value; 4]);
                if operands.lod.is_some() {
                    kind = Kind::Level;
                }
            } else if let Some((dx, dy)) = operands.gradients {
                detail = self.emit(Op::VectorShuffle, vec4, &[dx, dy, 0, 1, 2, 3]);
                kind = Kind::Gradients;
            }
        }
        let binding = self.binding_of(read.image);
        let kind = self.constant(kind as u32 + if read.is_projected { PROJECTED } else { 0 });
        self.emit(
            Op::FunctionCall,
            void,
            &[function, binding, kind, coordinate, detail, texel, offset],
        );
    }
}
