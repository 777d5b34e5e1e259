//! Gives each face of a cube map a border from its neighbours, which makes filtering seamless.

/// For each face, the directions of its normal, its rows and its columns.
const FACES: [[[i32; 3]; 3]; 6] = [
    [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
    [[-1, 0, 0], [0, 0, 1], [0, -1, 0]],
    [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
    [[0, -1, 0], [1, 0, 0], [0, 0, -1]],
    [[0, 0, 1], [1, 0, 0], [0, -1, 0]],
    [[0, 0, -1], [-1, 0, 0], [0, -1, 0]],
];

/// Fills one of the rows of the six bordered faces from `texel(face, x, y)`.
pub fn fill_row(
    texels: &mut [[f32; 4]],
    row: usize,
    side: usize,
    texel: impl Fn(usize, usize, usize) -> [f32; 4],
) {
    let (face, y, last) = (row / (side + 2), (row % (side + 2)) as i32 - 1, side as i32 - 1);
    let own = |x: i32, y: i32| texel(face, x as usize, y as usize);
    let beyond = |x, y| {
        let (face, x, y) = across_edge(face, x, y, side as i32);
        texel(face, x, y)
    };
    for (x, place) in (-1..).zip(texels) {
        let (inner_x, inner_y) = (x.clamp(0, last), y.clamp(0, last));
        *place = match (x == inner_x, y == inner_y) {
            (true, true) => own(x, y),
            (true, false) | (false, true) => beyond(x, y),
            // Only three texels meet at a corner, and Vulkan has the fourth be their mean.
            (false, false) => {
                let (a, b, c) = (own(inner_x, inner_y), beyond(x, inner_y), beyond(inner_x, y));
                std::array::from_fn(|at| a[at] + (b[at] + c[at] - 2.0 * a[at]) / 3.0)
            }
        };
    }
}

/// The face and texel that a texel just past one edge of a face folds onto.
fn across_edge(face: usize, x: i32, y: i32, side: i32) -> (usize, usize, usize) {
    // Counted in half texels from the cube's centre.
    let [normal, across, down] = FACES[face];
    let [s, t] = [x, y].map(|index| (2 * index + 1 - side).clamp(-side, side));
    let point: [i32; 3] =
        std::array::from_fn(|axis| normal[axis] * (side - 1) + across[axis] * s + down[axis] * t);
    let along = |direction: [i32; 3]| (0..3).map(|axis| direction[axis] * point[axis]).sum::<i32>();
    let next = (0..6).max_by_key(|&next| along(FACES[next][0])).unwrap_or(face);
    let [x, y] = [1, 2].map(|axis| ((along(FACES[next][axis]) + side - 1) / 2) as usize);
    (next, x, y)
}
