//! A bounding volume hierarchy, split at the median of the longest axis.

use glam::{DVec3, Vec3};

/// The tree is balanced, so this is deeper than any tree that fits in memory.
const STACK_SIZE: usize = 34;

/// An axis-aligned box.
#[derive(Clone, Copy)]
pub struct Aabb {
    pub low: Vec3,
    pub high: Vec3,
}

impl Aabb {
    pub const EMPTY: Self = Self { low: Vec3::MAX, high: Vec3::MIN };

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn with(self, point: Vec3) -> Self {
        self.union(Self { low: point, high: point })
    }

    /// The slab test. Returns the distance at which the ray enters, or infinity on a miss.
    #[inline]
    fn entry(&self, origin: DVec3, inverse_direction: DVec3) -> f64 {
        let [low, high] =
            [self.low, self.high].map(|corner| (corner.as_dvec3() - origin) * inverse_direction);
        let enter = low.min(high).max_element().max(0.0);
        let leave = low.max(high).min_element();
        if enter <= leave { enter } else { f64::INFINITY }
    }
}

#[derive(Clone, Copy)]
enum Content {
    Item(u32),
    /// The index of the first of two adjacent nodes.
    Children(u32),
}

#[derive(Clone, Copy)]
struct Node {
    bounds: Aabb,
    content: Content,
}

pub struct Bvh {
    nodes: Vec<Node>,
}

impl Bvh {
    /// An item is identified by the index of its box.
    pub fn new(boxes: Vec<Aabb>) -> Self {
        let leaf = |(bounds, item)| Node { bounds, content: Content::Item(item) };
        let mut leaves: Vec<_> = boxes.into_iter().zip(0..).map(leaf).collect();
        let mut bvh = Self { nodes: Vec::new() };
        if let Some(&placeholder) = leaves.first() {
            // Index 0 is reserved for the root.
            bvh.nodes.push(placeholder);
            bvh.nodes[0] = bvh.build(&mut leaves);
        }
        bvh
    }

    fn build(&mut self, leaves: &mut [Node]) -> Node {
        if let [only] = leaves {
            return *only;
        }
        // Twice the centre, which sorts the same.
        let centre = |leaf: &Node| leaf.bounds.low + leaf.bounds.high;
        let centres = leaves.iter().map(centre).fold(Aabb::EMPTY, Aabb::with);
        let axis = (centres.high - centres.low).max_position();
        let half = leaves.len() / 2;
        leaves.select_nth_unstable_by(half, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
        let (first, second) = leaves.split_at_mut(half);
        let children = [self.build(first), self.build(second)];
        self.nodes.extend(children);
        Node {
            bounds: children[0].bounds.union(children[1].bounds),
            content: Content::Children(self.nodes.len() as u32 - 2),
        }
    }

    /// Visits the items whose boxes the ray enters before `far`, the nearer first. `visit` is given
    /// `far`, and returns its new value.
    pub fn cast(
        &self,
        origin: DVec3,
        direction: DVec3,
        mut far: f64,
        mut visit: impl FnMut(usize, f64) -> f64,
    ) {
        let Some(root) = self.nodes.first() else { return };
        let inverse_direction = direction.recip();
        // Each node that is still to be visited, with the distance at which the ray enters it.
        let mut stack = [(root.bounds.entry(origin, inverse_direction), root); STACK_SIZE];
        let mut count = 1;
        while count > 0 {
            count -= 1;
            let (entry, node) = stack[count];
            match node.content {
                _ if entry >= far => {}
                Content::Item(item) => far = visit(item as usize, far),
                Content::Children(first) => {
                    let [a, b] = [first, first + 1].map(|index| {
                        let child = &self.nodes[index as usize];
                        (child.bounds.entry(origin, inverse_direction), child)
                    });
                    let (nearer, farther) = if a.0 < b.0 { (a, b) } else { (b, a) };
                    stack[count] = farther;
                    stack[count + 1] = nearer;
                    count += 2;
                }
            }
        }
    }
}
