//! Each class of opcode, against values worked out by hand from AMD's RDNA2 instruction set manual.

use std::sync::Arc;

use super::syntax::VCC;
use super::*;
use crate::render::capture::{CapturedDraw, CapturedMap, HostMesh, Interpolation};
use crate::scene::{Size, Texture, TextureFormat, Wrap};
use crate::shader::program::DepthSource;
use crate::simulator::Fault;

/// Loads the first texture's descriptors to `s[8:15]` and `s[16:19]`.
const LOAD_TEXTURE: &str = "s_load_dwordx8 s[8:15], s[0:1], 0x20
                            s_load_dwordx4 s[16:19], s[0:1], 0x70";

/// A 4x2 texture whose texels are their own indices, with mips of 100 and 200, and 64 vertices
/// that are each their index as a word, then the signed 16-bit pair (-1, 1).
fn draw() -> CapturedDraw {
    let levels = [vec![0f32, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0], vec![100.0; 2], vec![200.0]];
    let levels = levels.iter().map(|level| bytemuck::cast_slice(level).to_vec()).collect();
    let map = CapturedMap {
        texture: Arc::new(Texture::new(TextureFormat::R32Float, Size::new(4, 2), levels)),
        is_grey: false,
        wrap: [Wrap::Repeat, Wrap::Clamp],
        magnify: Interpolation::Linear,
        minify: Interpolation::Linear,
        mips: Interpolation::Linear,
        anisotropy: 1,
    };
    let vertices = (0..64u32).flat_map(|index| [index, 0x7fff_8000]).flat_map(u32::to_le_bytes);
    CapturedDraw {
        mesh: Arc::new(HostMesh { vertices: vertices.collect(), stride: 8, triangles: Vec::new() }),
        material_uniforms: [10u32, 11, 12, 13].into_iter().flat_map(u32::to_le_bytes).collect(),
        maps: vec![map],
        is_double_sided: false,
        depth: DepthSource::Rasterized,
    }
}

/// Runs code on all lanes. `v0` is the lane's index, `s0` points to the material's set and `s2` to
/// the table of vertex buffers. Every quad is in a triangle whose first varying is 1, 3 and 9.
fn try_run(code: &str) -> Result<Wave, Fault> {
    let (code, data) = code.split_once("/*").unwrap_or((code, "*/"));
    let program = Program::decode(&format!("{code}\ns_endpgm\n/*{data}").replace("\n/**/", ""))?;
    let mut wave = Wave::new();
    wave.launch(u64::MAX, &[Region::MaterialSet.address(), 0, Region::VertexBufferTable.address()]);
    wave.vgprs[0] = std::array::from_fn(|lane| lane as u32);
    wave.triangles = [[0, 1, 2]; QUADS];
    let words = [1f32, 3.0, 9.0].map(f32::to_bits).to_vec();
    let varyings = Varyings { words_per_vertex: 1, words };
    let mut executions = vec![0; program.statements.len()];
    program.run(&mut wave, &Memory::new(&[], &draw()), &varyings, &mut executions)?;
    Ok(wave)
}

fn run(code: &str) -> Wave {
    try_run(code).unwrap_or_else(|fault| panic!("{fault}"))
}

fn float(wave: &Wave, register: usize, lane: usize) -> f32 {
    f32::from_bits(wave.vgprs[register][lane])
}

/// Each row is code that leaves a value in `v1`, and that value in lane 5.
fn expect_bits(rows: &[(&str, u32)]) {
    for &(code, expected) in rows {
        let found = run(code).vgprs[1][5];
        assert_eq!(found, expected, "{code}: {found:#x} is not {expected:#x}");
    }
}

fn expect_floats(rows: &[(&str, f32)]) {
    for &(code, expected) in rows {
        let found = float(&run(code), 1, 5);
        assert!(found == expected || (found - expected).abs() < 1e-6, "{code}: {found}");
    }
}

#[test]
fn float_arithmetic_and_its_modifiers() {
    expect_floats(&[
        ("v_subrev_f32_e32 v1, 1.0, 4.0", 3.0),
        ("v_fma_f32 v1, 2.0, 4.0, -1.0", 7.0),
        ("v_mov_b32_e32 v1, 0.5\nv_fmac_f32_e32 v1, 2.0, 4.0", 8.5),
        ("v_fmamk_f32 v1, 2.0, 0x40400000, 1.0", 7.0),
        ("v_mov_b32_e32 v2, -2.0\nv_mul_f32_e64 v1, -|v2|, 4.0 div:2", -4.0),
        ("v_add_f32_e64 v1, 0.5, 0.5 mul:4", 4.0),
        ("v_add_f32_e64 v1, 2.0, 0.5 clamp", 1.0),
        ("v_mul_f32_e64 v1, 0, 0x7f800000 clamp", 0.0),
        ("v_mul_legacy_f32_e32 v1, 0, 0x7f800000", 0.0),
        ("v_max_f32_e32 v1, 0x7fc00000, -1.0", -1.0),
        ("v_med3_f32 v1, 4.0, -1.0, 2.0", 2.0),
        ("v_fract_f32_e32 v1, 0xbfa00000", 0.75),
        ("v_rndne_f32_e32 v1, 0x40200000", 2.0),
        ("v_ldexp_f32 v1, 0.5, 4", 8.0),
        ("v_frexp_mant_f32_e32 v1, 0x41400000", 0.75),
    ]);
    expect_bits(&[
        // (1 + 2^-12)^2 - 1 keeps its 2^-24 only if the product is not rounded.
        ("v_fma_f32 v1, 0x3f800800, 0x3f800800, -1.0", 0x3a00_0400),
        ("v_mul_f32_e32 v1, 0x00800000, 0.5", 0),
        ("v_fract_f32_e32 v1, 0xb0000000", 0x3f7f_ffff),
    ]);
}

#[test]
fn transcendentals() {
    expect_floats(&[
        ("v_rcp_f32_e32 v1, 4.0", 0.25),
        ("v_rsq_f32_e32 v1, 0", f32::INFINITY),
        ("v_sqrt_f32_e32 v1, 4.0", 2.0),
        ("v_exp_f32_e32 v1, -2.0", 0.25),
        ("v_log_f32_e32 v1, 0.5", -1.0),
        ("v_sin_f32_e32 v1, 0x3e800000", 1.0),
        ("v_cos_f32_e32 v1, 0.5", -1.0),
    ]);
}

#[test]
fn integers_and_bits() {
    expect_bits(&[
        ("v_sub_nc_u32_e32 v1, 3, v0", 0xffff_fffe),
        ("v_sub_nc_u32_e64 v1, 3, v0 clamp", 0),
        ("v_mul_hi_u32 v1, -1, v0", 4),
        ("v_mul_hi_i32 v1, -1, v0", 0xffff_ffff),
        ("v_mul_u32_u24_e32 v1, 0x01000003, v0", 15),
        ("v_mad_i32_i24 v1, 0x00ffffff, v0, 7", 2),
        ("v_lshlrev_b32_e32 v1, 33, v0", 10),
        ("v_ashrrev_i32_e32 v1, 2, -16", 0xffff_fffc),
        ("v_min_i32_e32 v1, -1, v0", 0xffff_ffff),
        ("v_min_u32_e32 v1, -1, v0", 5),
        ("v_bfe_u32 v1, 0xabcd, 4, 8", 0xbc),
        ("v_bfe_i32 v1, 0xabcd, 4, 8", 0xffff_ffbc),
        ("v_bfi_b32 v1, 0xff00, 0x1234, 0xabcd", 0x12cd),
        ("v_ffbh_u32_e32 v1, v0", 29),
        ("v_ffbh_i32_e32 v1, -1", 0xffff_ffff),
        ("v_ffbl_b32_e32 v1, 0x30", 4),
        ("v_bcnt_u32_b32 v1, 0xff, v0", 13),
        ("v_alignbit_b32 v1, 1, 0, 4", 0x1000_0000),
        ("v_perm_b32 v1, 0x77665544, 0x33228011, 0x0c080704", 0x00ff_7744),
        ("v_lshrrev_b64 v[0:1], 0, 2.0", 0x4000_0000),
        ("v_mov_b32_e32 v2, 9\nv_swap_b32 v1, v2", 9),
    ]);
}

#[test]
fn conversions() {
    expect_bits(&[
        ("v_cvt_i32_f32_e32 v1, 0xc0200000", 0xffff_fffe),
        ("v_cvt_flr_i32_f32_e32 v1, 0xc0200000", 0xffff_fffd),
        ("v_cvt_u32_f32_e32 v1, -1.0", 0),
        ("v_cvt_i32_f32_e32 v1, 0x7f800000", 0x7fff_ffff),
        ("v_cvt_f32_ubyte1_e32 v1, 0x0300", 0x4040_0000),
        // 1.0009 is nearer to the half above 1, and 1e6 is past the largest.
        ("v_cvt_pkrtz_f16_f32_e64 v1, 0x3f801d7e, 0x49742400", 0x7bff_3c00),
        ("v_cvt_f16_f32_e32 v1, 0x3f801d7e", 0x3c01),
        ("v_cvt_pknorm_i16_f32 v1, -2.0, 1.0", 0x7fff_8001),
        ("v_frexp_exp_i32_f32_e32 v1, 0x41400000", 4),
    ]);
}

#[test]
fn sixteen_bit_operands_packed_math_and_sdwa() {
    // The low half of v2 is 2, and its high half is 3. v1 starts as 1 and -1.
    let start = "v_mov_b32_e32 v2, 0x42004000\nv_mov_b32_e32 v1, 0xbc003c00";
    for (code, expected) in [
        ("v_add_f16_e32 v1, 1.0, v2", 0xbc00_4200),
        ("v_fma_f16 v1, v2, v2, -v2 op_sel:[1,1,0,1]", 0x4700_3c00),
        ("v_pk_mul_f16 v1, v2, v2", 0x4880_4400),
        ("v_pk_add_f16 v1, v1, v2 op_sel:[1,0] op_sel_hi:[0,0] neg_hi:[0,1]", 0xbc00_3c00),
        ("v_pk_fmac_f16 v1, v2, v2", 0x4800_4500),
        ("v_fma_mix_f32 v1, v2, 0.5, v2 op_sel:[1,0,0] op_sel_hi:[1,0,1]", 0x4060_0000),
        // The disassembler shows the literal 8.0 as 0.
        ("v_fma_mix_f32 v1, 0, v2, v3 op_sel_hi:[0,1,0] ; cc200001 140e04ff 41000000", 0x4180_0000),
        ("v_fma_mixhi_f16 v1, 2.0, 2.0, neg(0)", 0x4400_3c00),
        ("v_pack_b32_f16 v1, v2, -v2 op_sel:[1,0,0]", 0xc000_4200),
        ("v_cmp_class_f16_e64 vcc, 0x7c01, v0\nv_cndmask_b32_e32 v1, 0, 7, vcc", 7),
        ("v_mov_b32_sdwa v1, v2 dst_sel:BYTE_1 dst_unused:UNUSED_PAD src0_sel:BYTE_3", 0x4200),
        (
            "v_mov_b32_sdwa v1, sext(v1) dst_sel:DWORD dst_unused:UNUSED_PAD src0_sel:WORD_1",
            0xffff_bc00,
        ),
    ] {
        expect_bits(&[(&format!("{start}\n{code}"), expected)]);
    }
}

#[test]
fn comparisons_masks_and_carries() {
    let vcc = |code| run(code).sgpr_pair(VCC);
    assert_eq!(vcc("v_cmp_gt_u32_e32 vcc, 3, v0"), 0b111);
    assert_eq!(vcc("s_mov_b64 exec, 6\nv_cmp_lt_i32_e32 vcc, -1, v0"), 0b110);
    assert_eq!(vcc("v_cmp_lg_f32_e32 vcc, 0x7fc00000, 1.0"), 0);
    assert_eq!(vcc("v_cmp_neq_f32_e32 vcc, 0x7fc00000, 1.0"), u64::MAX);
    assert_eq!(vcc("v_cmp_class_f32_e64 vcc, 0xff800000, 4"), u64::MAX);
    assert_eq!(vcc("v_add_co_u32 v1, vcc, -2, v0"), !0b11);
    assert_eq!(run("v_cmpx_eq_i32_e32 40, v0").exec(), 1 << 40);
    expect_bits(&[("s_mov_b64 vcc, 32\nv_subrev_co_ci_u32_e32 v1, vcc, 1, v0, vcc", 3)]);

    let masked = run("s_mov_b64 exec, 2\nv_mov_b32_e32 v0, 9");
    assert_eq!(masked.vgprs[0][..3], [0, 9, 2]);
}

#[test]
fn lanes_read_each_other() {
    let wave = run("v_sub_nc_u32_dpp v1, v0, v0 quad_perm:[1,1,3,3] row_mask:0xf bank_mask:0xf \
                        bound_ctrl:1 fi:1
                    s_mov_b64 exec, 24
                    v_readfirstlane_b32 s4, v0
                    v_writelane_b32 v2, s4, 50");
    assert_eq!(wave.vgprs[1][4..8], [1, 0, 1, 0]);
    assert_eq!((wave.sgprs[4], wave.vgprs[2][50]), (3, 3));
}

#[test]
fn scalar_results_and_the_condition_code() {
    for (code, value, scc) in [
        ("s_movk_i32 s4, 0x8000", 0xffff_8000, false),
        ("s_add_u32 s4, -1, 2", 1, true),
        ("s_add_i32 s4, -1, 2", 1, false),
        ("s_add_u32 s4, -1, 2\ns_addc_u32 s4, 3, 4", 8, false),
        ("s_sub_u32 s4, 1, 2", 0xffff_ffff, true),
        ("s_lshl2_add_u32 s4, 3, 1", 13, false),
        ("s_max_u32 s4, 1, 7", 7, false),
        ("s_not_b32 s4, -1", 0, false),
        ("s_bfe_u32 s4, 0xabcd, 0x80004", 0xbc, true),
        ("s_bfm_b32 s4, 8, 23", 0x7f80_0000, false),
        ("s_brev_b32 s4, 1", 0x8000_0000, false),
        ("s_mov_b32 s4, 7\ns_bitset0_b32 s4, 1", 5, false),
        ("s_wqm_b64 s[4:5], 0x120", 0xff0, true),
        ("s_cmp_lt_i32 -1, 0\ns_cselect_b32 s4, 1.0, 0", 0x3f80_0000, true),
        ("s_cmp_lt_u32 -1, 0", 0, false),
        ("s_cmp_eq_u32 3, 3\ns_mov_b32 s4, src_scc", 1, true),
        ("s_cmpk_gt_i32 s4, 0xffff", 0, true),
    ] {
        let wave = run(code);
        assert_eq!((wave.sgprs[4], wave.scc), (value, scc), "{code}");
    }
    let saved = run("s_and_saveexec_b64 s[4:5], 12");
    assert_eq!((saved.exec(), saved.sgpr_pair(4)), (12, u64::MAX));
    let written = run("s_mov_b64 exec, 4\ns_andn2_wrexec_b64 s[4:5], 12");
    assert_eq!((written.exec(), written.sgpr_pair(4)), (8, 8));
}

#[test]
fn a_loop_runs_until_its_slowest_lane_ends() {
    let wave = run("BB0:
                    v_add_nc_u32_e32 v1, 1, v1
                    (then repeated 1 times)
                    v_cmpx_lt_u32_e32 v1, v0
                    s_cbranch_execnz BB0");
    assert_eq!([wave.vgprs[1][0], wave.vgprs[1][5], wave.vgprs[1][63]], [2, 6, 64]);
    // Lanes 0 to 31 are done after 16 of the 32 trips. From then on, one half of the wave is
    // issued.
    assert_eq!((wave.counts.valu, wave.counts.salu), (96, 32));
    assert_eq!(wave.counts.simd_cycles, 3 * (16 * 2 + 16));
}

#[test]
fn buffers_constant_data_and_scratch() {
    let wave = run("s_load_dwordx4 s[4:7], s[0:1], null
                    s_buffer_load_dwordx2 s[8:9], s[4:7], 0xc
                    s_load_dwordx4 s[4:7], s[2:3], null
                    buffer_load_dword v1, v0, s[4:7], 0 idxen
                    tbuffer_load_format_xy v[2:3], v0, s[4:7], 0 \
                        format:[BUF_FMT_16_16_SNORM] idxen offset:4
                    s_getpc_b64 s[4:5]
                    v_lshlrev_b32_e32 v4, 2, v0
                    buffer_load_dword v5, v4, s[4:7], 0 offen
                    scratch_store_dword v4, v0, off offset:8
                    scratch_load_dword v6, off, 28
                    /* constant data */
                    [000000] 0000000a 0000000b");
    assert_eq!(wave.sgprs[8..10], [13, 0], "a read past the end gives zero");
    assert_eq!((wave.vgprs[1][7], float(&wave, 2, 7), float(&wave, 3, 7)), (7, -1.0, 1.0));
    assert_eq!(wave.vgprs[5][..3], [10, 11, 0]);
    assert_eq!(wave.vgprs[6][4..7], [0, 5, 0]);
}

#[test]
fn sixteen_bit_loads_and_stores_keep_the_other_half() {
    expect_bits(&[(
        "s_load_dwordx4 s[4:7], s[2:3], null
         v_mov_b32_e32 v1, 0x1234
         buffer_load_short_d16_hi v1, v0, s[4:7], 0 idxen offset:6
         scratch_store_dword off, v0, off
         scratch_store_short_d16_hi off, v1, off offset:2
         scratch_load_short_d16 v1, off, off",
        0x7fff_0005,
    )]);
}

#[test]
fn images() {
    // (0.5, 0.5) is between the texels 1, 2, 5 and 6. v4 and v5 are an offset of (1, -1), and 0.5.
    let start = format!(
        "{LOAD_TEXTURE}
         v_mov_b32_e32 v2, 0.5
         v_mov_b32_e32 v4, 0x3f01
         v_mov_b32_e32 v5, 0.5
         v_mov_b32_e32 v6, 1"
    );
    let descriptors = "s[8:15], s[16:19] dmask:0x1 dim:SQ_RSRC_IMG_2D";
    for (instruction, expected) in [
        ("image_sample_lz v1, [v2, v2]", 3.5),
        // u wraps from texel 3 to texel 0, and v is clamped to the first row.
        ("image_sample_lz v1, [v3, v3]", 1.5),
        ("image_sample_lz_o v1, [v4, v2, v2]", 2.5),
        ("image_sample_l v1, [v2, v2, v5]", 51.75),
        // Two texels across: level 1.
        ("image_sample_d v1, [v5, v3, v3, v3, v2, v2]", 100.0),
        ("image_sample v1, [v2, v2]", 3.5),
    ] {
        expect_floats(&[(&format!("{start}\n{instruction}, {descriptors}"), expected)]);
    }
    let load = "image_load v1, [v6, v6], s[8:15] dmask:0x1 dim:SQ_RSRC_IMG_2D unorm";
    expect_floats(&[(&format!("{start}\n{load}"), 5.0)]);

    let gathered = run(&format!("{start}\nimage_gather4_lz v[8:11], [v2, v2], {descriptors}"));
    assert_eq!([8, 9, 10, 11].map(|register| float(&gathered, register, 0)), [5.0, 6.0, 2.0, 1.0]);

    // The lane's index as u: a quad's lower row is 2 widths, or 8 texels, from its upper one.
    let queried = run(&format!(
        "{LOAD_TEXTURE}
         v_cvt_f32_u32_e32 v2, v0
         image_get_lod v[4:5], v[2:3], s[8:15], s[16:19] dmask:0x3 dim:SQ_RSRC_IMG_2D"
    ));
    assert_eq!((float(&queried, 4, 0), float(&queried, 5, 0)), (2.0, 3.0));
}

#[test]
fn the_texture_unit_counts_quads_levels_and_round_trips() {
    let sample = "image_sample_l v1, [v2, v2, v2], s[8:15], s[16:19] dmask:0x1 dim:SQ_RSRC_IMG_2D";
    let counts = run(&format!(
        "{LOAD_TEXTURE}
         s_mov_b64 exec, 0x131
         {sample}
         {sample}
         s_waitcnt vmcnt(1)
         s_waitcnt vmcnt(0)
         v_mov_b32_e32 v2, 0.5
         {sample}
         s_waitcnt vmcnt(0) lgkmcnt(0)"
    ))
    .counts;
    // Three quads are active. The last sample blends two levels, and waits for the first two.
    assert_eq!((counts.texture, counts.quad_lookups, counts.empty_quads), (3, 12, 39));
    assert_eq!(counts.round_trips, 2);
}

#[test]
fn interpolation_and_exports() {
    let wave = run("v_mov_b32_e32 v2, 0.5
                    v_interp_p1_f32_e32 v1, v2, attr0.x
                    v_interp_p2_f32_e32 v1, v2, attr0.x
                    v_interp_mov_f32_e32 v3, p0, attr0.x
                    v_cvt_pkrtz_f16_f32_e64 v4, v1, v3
                    exp mrtz v2, off, off, off
                    s_mov_b64 exec, 5
                    exp mrt0 v4, v4, off, off done compr vm");
    let color = wave.exports.color.map(|channel| f32::from_bits(channel[0]));
    assert_eq!((color, wave.exports.valid_mask), ([6.0, 1.0, 0.0, 0.0], 5));
    assert_eq!(f32::from_bits(wave.exports.depth[0]), 0.5);
}

#[test]
fn what_cannot_be_executed_is_a_fault() {
    for code in [
        "ds_read_b32 v0, v0",
        "v_add_f64 v[0:1], v[0:1], 1.0",
        "v_mov_b32_dpp v1, v0 row_shr:1 row_mask:0xf bank_mask:0xf",
        "v_mov_b32_e32 v256, 0",
        "s_branch BB9",
    ] {
        assert_eq!(try_run(code).err(), Some(Fault::UnknownInstruction(code.into())));
    }
    // A Mesa that packed its textures more tightly would read these.
    let moved = "s_load_dwordx8 s[8:15], s[0:1], 0x20
                 s_load_dwordx4 s[16:19], s[0:1], 0x40
                 image_sample v1, v[2:3], s[8:15], s[16:19] dmask:0x1 dim:SQ_RSRC_IMG_2D";
    for code in
        [moved, "s_load_dwordx4 s[4:7], s[6:7], null", "v_interp_mov_f32_e32 v3, p0, attr7.x"]
    {
        assert!(matches!(try_run(code), Err(Fault::Layout(_))), "{code}");
    }
    assert_eq!(try_run("BB0:\ns_branch BB0").err(), Some(Fault::EndlessLoop));
}
