//! Every instruction set gives the portable path's bits, and that gives the answers known on paper.

use twinframe_simd::sampler::Layout;
use twinframe_simd::vector::{Octet, Portable, RunTable, gather, gather_corners, gather_strided};
use twinframe_simd::{Floats, Ints, Isa, LANES, Mask, Row, Simd, kernel, math};

const FNV_PRIME: u64 = 0x100_0000_01b3;

struct Operands {
    rows: [Row; 4],
    bits: u16,
    table: RunTable,
    run: Row,
}

/// Floats are marked, since the sign and payload of a NaN may differ.
type Results = Vec<(&'static str, bool, Row)>;

#[inline(always)]
#[rustfmt::skip]
fn every_operation<S: Simd>(simd: S, operands: &Operands) -> Results {
    let [i, j, k, l] = [0, 1, 2, 3].map(|index| simd.load(&operands.rows[index]));
    let (a, b, c, bits) = (i.as_floats(), j.as_floats(), k.as_floats(), operands.bits);
    let (mask, other, counts) = (simd.mask(bits), i.is_negative(), j & simd.int(63));
    let flags = |mask: S::Mask| simd.int(i32::from(mask.bits()) | i32::from(mask.any()) << 16);
    let number = |value: S::Floats| value.eq(value).select(value, simd.float(0.0));
    let mut compressed = Row::ZERO;
    i.store_compressed(bits, &mut compressed.0);
    compressed.0[bits.count_ones() as usize..].fill(0);
    let words: &[u32] = bytemuck::cast_slice(&operands.table);

    let mut results = Results::new();
    macro_rules! record {
        ($is_float:literal: $($value:expr),*) => { $(results.push((stringify!($value), $is_float, $value.row()));)* };
    }
    record!(true: a + b, a - b, a * b, a / b, -a, a.mul_add(b, c), a.mul_sub(b, c), a.neg_mul_add(b, c));
    record!(true: a.sqrt(), a.abs(), a.min(b), a.max(b), a.floor(), a.trunc(), a.round(), mask.select(a, b));
    record!(true: i.to_floats(), i.unpack_halves()[0], i.unpack_halves()[1]);
    record!(true: math::exp2(simd, a), math::log2(simd, a), math::sin(simd, a), math::cos(simd, a), math::atan2(simd, a, b));
    record!(false: a.truncate_to_ints(), a.round_to_ints(), number(a).pack_halves(number(b)));
    record!(false: i + j, i - j, i * j, i & j, i | j, i ^ j, i.min(j), i.max(j), i.min_unsigned(j));
    record!(false: i.shift_left(counts), i.shift_right(counts), i.shift_right_unsigned(counts), i.shift_left(j));
    record!(false: i.shift_right(j), i.shift_right_unsigned(j), i.shift_right(j & simd.int(0x11f)));
    record!(false: i.shuffle_bytes(j), i.halve_shorts(), simd.load(&compressed));
    record!(false: i.halve_shorts().lerp_shorts(j.halve_shorts(), k.halve_shorts()));
    record!(false: flags(a.eq(b)), flags(a.lt(b)), flags(a.le(b)), flags(i.eq(j)), flags(i.gt(j)), flags(mask));
    record!(false: flags(mask & other), flags(mask | other), flags(mask ^ other), flags(!mask));
    record!(false: mask.select_ints(simd.load_expanded(&operands.rows[0].0, bits), j));
    record!(false: simd.look_up(&operands.rows[0], j & simd.int(15)), simd.look_up_run(&operands.table, simd.run(&operands.run)));
    let (near, mut corners) = (operands.rows.map(|row| row.0.map(|index| index & 31)), [[Row::ZERO; 4]; 3]);
    gather_corners(simd, &operands.table, &[near[0], near[1], near[2]], 2, &mut corners);
    for corner in corners.as_flattened() {
        record!(false: simd.load(corner));
    }
    for index in 0..4 {
        record!(false: gather_strided(simd, words, usize::from(bits % 16), 3)[index]);
        record!(false: S::Ints::transpose_quads([i, j, k, l])[index]);
        record!(false: gather(simd, words, i & simd.int(63))[index], gather(simd, words, i & simd.int(127))[index]);
    }

    let [p, q, r] = [0, 1, 2].map(|index| simd.octet(operands.rows[index].floats().first_chunk().unwrap()));
    let twice = |octet: S::Octet| simd.load_floats(&Row(bytemuck::cast([octet.lanes(); 2])));
    let kept = simd.mask((1 << (bits as u8).count_ones()) - 1);
    record!(true: twice(p + q), twice(p - q), twice(p * q), twice(p / q), twice(p.mul_sub(q, r)));
    record!(false: twice(p.min(q)), twice(p.max(q)), simd.int(p.le(q).into()), twice(p.permute(l.first() as u32)));
    record!(false: kept.select(twice(p.compress(bits as u8)), a));
    results
}

kernel! {
    fn every_operation_with(simd: S, operands: &Operands) -> Results {
        every_operation(simd, operands)
    }
}

fn operands(random: &mut fastrand::Rng) -> Operands {
    const SPECIAL: [f32; 14] = [
        0.0,
        0.5,
        1.0,
        1.5,
        2.5,
        65504.0,
        65520.0,
        6e-8,
        3e-8,
        1e-40,
        2_147_483_648.0,
        f32::MAX,
        f32::INFINITY,
        f32::NAN,
    ];
    let mut row = || {
        Row(std::array::from_fn(|_| match random.u8(..3) {
            0 => {
                SPECIAL[random.usize(..SPECIAL.len())].to_bits() as i32
                    | i32::from(random.bool()) << 31
            }
            1 => (random.f32() * 200.0 - 100.0).to_bits() as i32,
            _ => random.i32(..),
        }))
    };
    let (rows, table) = (std::array::from_fn(|_| row()), std::array::from_fn(|_| row()));
    let mut slot = random.i32(0..64);
    let run = Row(std::array::from_fn(|_| {
        slot = (slot + random.i32(0..2)).min(63);
        slot
    }));
    Operands {
        rows,
        bits: [0, u16::MAX, random.u16(..), random.u16(..)][random.usize(..4)],
        table,
        run,
    }
}

/// The bits that must agree: a NaN counts as any other.
fn settled(is_float: bool, row: Row) -> [i32; LANES] {
    row.0.map(|bits| if is_float && f32::from_bits(bits as u32).is_nan() { -1 } else { bits })
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for isa in Isa::ALL.into_iter().filter(|&isa| isa != Isa::Portable) {
        let Some(token) = isa.token() else {
            eprintln!("left out {}: this CPU does not have it", isa.name());
            continue;
        };
        let (mut random, mut digest) = (fastrand::Rng::with_seed(1), 0u64);
        for _ in 0..2000 {
            let operands = operands(&mut random);
            let expected = every_operation(Portable, &operands);
            for ((name, is_float, actual), (_, _, expected)) in
                every_operation_with(token, &operands).into_iter().zip(expected)
            {
                let (actual, expected) = (settled(is_float, actual), settled(is_float, expected));
                for lane in 0..LANES {
                    assert!(
                        actual[lane] == expected[lane],
                        "{} differs in `{name}` of {:x?}",
                        isa.name(),
                        operands.rows.map(|row| row.0[lane])
                    );
                    digest = (digest.rotate_left(5) ^ actual[lane] as u64).wrapping_mul(FNV_PRIME);
                }
            }
        }
        // `.ci/check-arm` compares this between architectures.
        println!("on {} the digest is {digest:016x}", isa.name());
    }
}

kernel! {
    fn first_words(simd: S, words: &[u32], first: usize, stride: usize) -> Row {
        gather_strided(simd, words, first, stride)[0].row()
    }
}

#[test]
fn sizes_that_overflow_do_not_pass_the_bounds_checks() {
    // A read outside the slice would find a 9.
    let mut memory = [9; 256];
    memory[100..164].fill(1);
    let wraps = usize::MAX / (LANES - 1) + 1;
    for token in Isa::ALL.into_iter().filter_map(Isa::token) {
        for (first, stride) in
            [(0, wraps), (0, usize::MAX), (0, 5), (62, 1), (usize::MAX - 3, 1), (usize::MAX, 0)]
        {
            let Row(lanes) = first_words(token, &memory[100..164], first, stride);
            assert_eq!(lanes[0], i32::from(first < 64), "from {first} by {stride}");
            assert!(!lanes.contains(&9), "from {first} by {stride}");
        }
    }
    assert!(Layout::new([30, 2], usize::MAX / 4 + 1, 1, 4).is_none());
}

kernel! {
    fn where_cpus_differ(simd: S) -> [f32; 8] {
        let (nan, one, tiny) = (simd.float(f32::NAN), simd.float(1.0), simd.float(f32::EPSILON));
        [
            nan.min(one),
            nan.max(one),
            nan.truncate_to_ints().to_floats(),
            simd.float(3e9).round_to_ints().to_floats(),
            simd.float(2.5).round(),
            (one + tiny).mul_sub(one - tiny, one),
            simd.float(2049.0).pack_halves(one).unpack_halves()[0],
            simd.int(1).shift_left(simd.int(32)).to_floats(),
        ]
        .map(|result| result.first())
    }
}

#[test]
fn the_rules_for_nan_rounding_and_overflow_hold() {
    for token in Isa::ALL.into_iter().filter_map(Isa::token) {
        let least = i32::MIN as f32;
        assert_eq!(
            where_cpus_differ(token),
            [1.0, 1.0, least, least, 2.0, -f32::EPSILON * f32::EPSILON, 2048.0, 0.0]
        );
    }
}
