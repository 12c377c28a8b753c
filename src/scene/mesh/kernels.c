// The loops that touch every vertex or primitive of a mesh, a vector of them at a time. Above all,
// filling a cluster: its copy of its vertices, the order of each triangle's corners, and the box
// and the cone by which it is culled whole.
//
// The rule: no result depends on the number of lanes. So what is gathered across lanes is a least
// value or a sum of integers, and never a sum of floats.
#include "scene/mesh/build.h"

#include "base/linear.h"
#include "simd/simd.h"

#include <stdalign.h>

static_assert(GB_RECIPE_STEP % LANES == 0, "a recipe is padded to whole vectors");

// ---- Streams

static bool all_finite(const float *values, size_t count) {
    const int32_t exponent = 0x7f800000;
    vm wild = vm_none();
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        wild |= vi_equal(vi_load(values + i) & exponent, vi_all(exponent));
    for (; i < count; i++)
        if (!isfinite(values[i])) return false;
    return !vm_any(wild);
}

// In doubles, where no float's square overflows or vanishes. It reads a float past the last normal,
// and writes one past it.
INLINE void copy_vector_of_normals(float *to, const void *from, size_t stride) {
    vf normal[4];
    vf_gather4(from, vi_lane_numbers(), stride, normal);
    const vd x = vd_of_floats(normal[0]), y = vd_of_floats(normal[1]), z = vd_of_floats(normal[2]);
    const vd length = vd_sqrt(vd_add(vd_add(vd_mul(x, x), vd_mul(y, y)), vd_mul(z, z)));
    const v3 unit = {vf_of_doubles(vd_div(x, length)), vf_of_doubles(vd_div(y, length)),
                     vf_of_doubles(vd_div(z, length))};
    const vm has_direction = vf_is_positive(v3_dot(unit, unit)); // the others have a NaN
    const vf columns[4] = {vf_where(has_direction, unit.x), vf_where(has_direction, unit.y),
                           vf_where(has_direction, unit.z), vf_all(0)};
    float rows[LANES][4];
    vf_scatter4(rows, sizeof rows[0], columns);
    UNROLL for (size_t i = 0; i < LANES; i++) memcpy(to + 3 * i, rows[i], sizeof rows[i]);
}

static void copy_normals(float *to, const void *from, size_t stride, uint32_t count) {
    const char *next = from;
    for (; count > LANES; count -= LANES, to += 3 * LANES, next += LANES * stride)
        copy_vector_of_normals(to, next, stride);
    float last[LANES][4] = {{0}}, units[3 * LANES + 1];
    for (size_t i = 0; i < count; i++) memcpy(last[i], next + i * stride, 3 * sizeof(float));
    copy_vector_of_normals(units, last, sizeof last[0]);
    memcpy(to, units, count * 3 * sizeof(float));
}

// ---- Boxes

// A primitive in each lane: its corners' x, y, z and, in clip space, w.
typedef struct corners {
    vf at[3][4];
} corners;

typedef struct boxes {
    vf low[3], high[3];
} boxes;

INLINE boxes empty_boxes(void) {
    const vf far = vf_all(INFINITY);
    return (boxes){{far, far, far}, {-far, -far, -far}};
}

INLINE void add_range(boxes *sum, const vf low[3], const vf high[3]) {
    UNROLL for (int axis = 0; axis < 3; axis++) {
        sum->low[axis] = vf_min(low[axis], sum->low[axis]);
        sum->high[axis] = vf_max(high[axis], sum->high[axis]);
    }
}

// Adding zero settles which of the two zeros the lanes have agreed on.
INLINE gb_box box_around(const boxes *each) {
    gb_box box;
    UNROLL for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = vf_least(each->low[axis]) + 0.0F;
        box.high[axis] = 0.0F - vf_least(-each->high[axis]);
    }
    return box;
}

INLINE boxes bound_in_object_space(const corners *primitive) {
    boxes box = empty_boxes();
    UNROLL for (int k = 0; k < 3; k++) add_range(&box, primitive->at[k], primitive->at[k]);
    return box;
}

// A primitive is bounded after the division by w, unless it comes so near the eye plane that a cut
// could land visibly outside that box.
INLINE boxes bound_in_clip_space(const corners *primitive) {
    const float far_out = 0x1p60F, widest_w_ratio = 8;
    boxes box = empty_boxes();
    vm bounded = vm_all();
    UNROLL for (int k = 0; k < 3; k++) {
        const vf *position = primitive->at[k], w = position[3];
        const vf projected[3] = {position[0] / w, position[1] / w, position[2] / w};
        const v3 point = {projected[0], projected[1], projected[2]};
        bounded &= vf_is_positive(w) &
                   vf_less_equal(primitive->at[(k + 1) % 3][3], w * widest_w_ratio) &
                   vf_less(v3_dot(point, point), vf_all(far_out * far_out));
        add_range(&box, projected, projected);
    }
    // The culls' own margin allows for rounding at one w; here w varies.
    vf size = vf_all(0);
    UNROLL for (int axis = 0; axis < 3; axis++) size = vf_max(size, box.high[axis] - box.low[axis]);
    const vf margin = 0x1p-14F * (1.0F + size);
    UNROLL for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = vf_select(bounded, box.low[axis] - margin, vf_all(-far_out));
        box.high[axis] = vf_select(bounded, box.high[axis] + margin, vf_all(far_out));
    }
    return box;
}

// ---- Places, for the sort

// The centre of a primitive's box, rounded on each axis to about half its size there: where along
// their length two long slivers lie says little about how near they are.
static void place_primitives(const gb_mesh *mesh, const uint32_t *numbers, uint32_t count,
                             float *const places[3]) {
    for (uint32_t first = 0; first < count; first += LANES) {
        const float *rows[3][LANES];
        UNROLL for (uint32_t i = 0; i < LANES; i++) {
            const gb_primitive *primitive =
                &mesh->primitives[numbers[gb_at_most(first + i, count - 1)]];
            UNROLL for (int k = 0; k < 3; k++) {
                rows[k][i] = gb_mesh_position(mesh, primitive->vertex[k]);
            }
        }
        corners primitive;
        UNROLL for (int k = 0; k < 3; k++) vf_load4(rows[k], 0, primitive.at[k]);
        const boxes box = gb_mesh_in_clip_space(mesh) ? bound_in_clip_space(&primitive)
                                                      : bound_in_object_space(&primitive);
        UNROLL for (int axis = 0; axis < 3; axis++) {
            const vf centre = box.low[axis] * 0.5F + box.high[axis] * 0.5F;
            const vf rounder = (box.high[axis] - box.low[axis]) * 0x1p22F;
            const vf rounded = centre + rounder - rounder;
            const vm finite = vf_less(vf_abs(rounded), vf_all(INFINITY));
            vf_store(places[axis] + first, vf_select(finite, rounded, centre));
        }
    }
}

// ---- A cluster's vertices

// A cluster while it is filled. Rows here have room for whole vectors, and the mesh's do not.
typedef struct workbench {
    alignas(64) float positions[GB_CLUSTER_VERTICES][4];
    float components[4][GB_CLUSTER_VERTICES];
    int32_t offsets[3][GB_CLUSTER_PRIMITIVES]; // of the corners in `positions`, in floats
    float normals[3][GB_CLUSTER_PRIMITIVES];
    float side_products[GB_CLUSTER_PRIMITIVES]; // of the squares of the sides that gave the normal
    uint8_t comparisons[GB_CLUSTER_PRIMITIVES], corners[3][GB_CLUSTER_PRIMITIVES];
} workbench;

// Returns boxes that together hold the positions. The first loop does nothing but miss the cache,
// so that many misses overlap.
INLINE boxes fill_positions(const gb_mesh *mesh, const gb_cluster *cluster, const gb_recipe *recipe,
                            uint32_t components, workbench *bench) {
    const float *positions = mesh->positions.values;
    UNROLL for (size_t i = 0; i < GB_CLUSTER_VERTICES; i++) {
        memcpy(bench->positions[i], positions + (size_t)recipe->vertices[i] * components,
               sizeof bench->positions[i]);
    }
    boxes box = empty_boxes();
    for (uint32_t first = 0; first < cluster->vertex_count; first += LANES) {
        vf position[4];
        vf_gather4(bench->positions[first], vi_lane_numbers(), sizeof bench->positions[0],
                   position);
        UNROLL for (uint32_t c = 0; c < components; c++) {
            vf_store(&bench->components[c][first], position[c]);
        }
        add_range(&box, position, position);
    }
    return box;
}

INLINE void fill_distances(const gb_cluster *cluster, const gb_recipe *recipe,
                           const gb_values *distances, float *to) {
    for (size_t c = 0; c < distances->components; c++)
        for (uint32_t i = 0; i < cluster->vertex_count; i++)
            *to++ = distances->values[(size_t)recipe->vertices[i] * distances->components + c];
}

// ---- The order of a triangle's corners

INLINE void find_offsets(const gb_recipe *recipe, uint32_t count, workbench *bench) {
    for (uint32_t first = 0; first < count; first += LANES) {
        UNROLL for (int k = 0; k < 3; k++) {
            const vi vertices = vi_load_bytes(recipe->corners[k] + first) & GB_CORNER_VERTEX;
            vi_store(&bench->offsets[k][first], vertices * 4);
        }
    }
}

INLINE corners load_corners(const workbench *bench, size_t first) {
    corners primitive;
    UNROLL for (size_t k = 0; k < 3; k++) {
        const float *rows[LANES];
        UNROLL for (size_t i = 0; i < LANES; i++) {
            rows[i] = element_at(bench->positions, bench->offsets[k][first + i], sizeof(float));
        }
        vf_load4(rows, 0, primitive.at[k]);
    }
    return primitive;
}

// By x, then y, and so on.
INLINE vm comes_before(const vf a[4], const vf b[4], uint32_t components) {
    vm before = vf_less(a[components - 1], b[components - 1]);
    UNROLL for (uint32_t c = components - 1; c > 0; c--) {
        before = vf_less(a[c - 1], b[c - 1]) | (vf_equal(a[c - 1], b[c - 1]) & before);
    }
    return before;
}

// The bits that say how a triangle's corners a, b and c compare.
enum { B_BEFORE_A = 1, C_BEFORE_B = 2, C_BEFORE_A = 4, A_BEFORE_C = 8 };

INLINE vi compare_corners(const corners *triangle, uint32_t components) {
    const vf *a = triangle->at[0], *b = triangle->at[1], *c = triangle->at[2];
    return vi_where(comes_before(b, a, components), vi_all(B_BEFORE_A)) |
           vi_where(comes_before(c, b, components), vi_all(C_BEFORE_B)) |
           vi_where(comes_before(c, a, components), vi_all(C_BEFORE_A)) |
           vi_where(comes_before(a, c, components), vi_all(A_BEFORE_C));
}

INLINE uint8_t mask_of(uint8_t bits, uint8_t bit) { return (bits & bit) == bit ? UINT8_MAX : 0; }
INLINE uint8_t pick(uint8_t mask, uint8_t yes, uint8_t no) { return no ^ ((yes ^ no) & mask); }

// Turns each triangle so that its least corner leads, and reverses it where the last corner is then
// less than the middle one. A side's edge flag moves to the corner that it now starts from.
INLINE void order_corners(const gb_recipe *recipe, uint32_t count, workbench *bench) {
    // On bytes, of which a vector holds four times as many. Compilers vectorize this by themselves.
    for (size_t first = 0; first < count; first += GB_RECIPE_STEP)
        for (size_t i = first; i < first + GB_RECIPE_STEP; i++) {
            const uint8_t order = bench->comparisons[i];
            const uint8_t b_a = mask_of(order, B_BEFORE_A), c_b = mask_of(order, C_BEFORE_B);
            const uint8_t c_leads = pick(b_a, c_b, mask_of(order, C_BEFORE_A));
            const uint8_t reversed = pick(c_leads, b_a, pick(b_a, mask_of(order, A_BEFORE_C), c_b));
            uint8_t turned[3];
            UNROLL for (size_t k = 0; k < 3; k++) {
                turned[k] = pick(c_leads, recipe->corners[(k + 2) % 3][i],
                                 pick(b_a, recipe->corners[(k + 1) % 3][i], recipe->corners[k][i]));
            }
            UNROLL for (size_t k = 0; k < 3; k++) {
                const uint8_t backward = pick(GB_CORNER_EDGE, turned[2 - k], turned[(3 - k) % 3]);
                bench->corners[k][i] =
                    pick(reversed, k ? backward : backward | GB_CORNER_REVERSED, turned[k]);
            }
        }
}

// ---- The cone around a cluster's normals

// Zero where the triangle has no area.
static gb_vec3 normal_in_doubles(const workbench *bench, const gb_recipe *recipe, uint32_t slot) {
    gb_vec3 at[3];
    for (int k = 0; k < 3; k++)
        at[k] = gb_vec3_of_floats(bench->positions[recipe->corners[k][slot] & GB_CORNER_VERTEX]);
    const gb_vec3 normal = gb_cross(gb_sub(at[1], at[0]), gb_sub(at[2], at[0]));
    const double length = gb_length(normal);
    return gb_scale(normal, length > 0 ? 1 / length : 0);
}

INLINE v3 point_of(const vf position[4]) { return (v3){position[0], position[1], position[2]}; }

INLINE v3 load_normals(const workbench *bench, uint32_t first) {
    return (v3){vf_load(&bench->normals[0][first]), vf_load(&bench->normals[1][first]),
                vf_load(&bench->normals[2][first])};
}

INLINE void store_normals(workbench *bench, uint32_t first, v3 normals) {
    vf_store(&bench->normals[0][first], normals.x);
    vf_store(&bench->normals[1][first], normals.y);
    vf_store(&bench->normals[2][first], normals.z);
}

INLINE void cross_sides(const corners *triangle, uint32_t first, workbench *bench) {
    const float tiny = 0x1p-48F; // keeps the product from vanishing
    const v3 u = v3_sub(point_of(triangle->at[1]), point_of(triangle->at[0]));
    const v3 v = v3_sub(point_of(triangle->at[2]), point_of(triangle->at[0]));
    store_normals(bench, first, v3_cross(u, v));
    vf_store(&bench->side_products[first], (v3_dot(u, u) + tiny) * (v3_dot(v, v) + tiny));
}

// Floats find a normal to within 4e-6, if the sine between the two sides is at least 1/16 and no
// square leaves their range. The few other triangles take doubles.
INLINE v3 make_unit(const gb_recipe *recipe, uint32_t first, workbench *bench) {
    const float least_squared_sine = 0x1p-8F, huge = 0x1p100F;
    const v3 normal = load_normals(bench, first);
    const vf squared = v3_dot(normal, normal);
    const vm trusted =
        vf_less(vf_load(&bench->side_products[first]) * least_squared_sine, squared) &
        vf_less(squared, vf_all(huge));
    store_normals(bench, first, v3_scale(normal, 1.0F / vf_sqrt(squared)));
    for (uint32_t rest = vm_bits(vm_not(trusted)); rest; rest &= rest - 1) {
        const uint32_t slot = first + (uint32_t)lowest_bit(rest);
        const gb_vec3 exact = normal_in_doubles(bench, recipe, slot);
        bench->normals[0][slot] = (float)exact.x;
        bench->normals[1][slot] = (float)exact.y;
        bench->normals[2][slot] = (float)exact.z;
    }
    return load_normals(bench, first);
}

INLINE double sum_of_lanes(vi values) {
    int32_t sum = 0;
    UNROLL for (int i = 0; i < LANES; i++) sum += LANE(values, i);
    return sum;
}

// Leaves the normals with a length of 1, and returns a multiple of their sum.
INLINE gb_vec3 sum_normals(const gb_recipe *recipe, uint32_t count, workbench *bench) {
    static_assert(GB_CLUSTER_PRIMITIVES <= 1 << 7, "the sums fit in 31 bits");
    vi x = vi_all(0), y = vi_all(0), z = vi_all(0);
    for (uint32_t first = 0; first < count; first += LANES) {
        const v3 fixed = v3_scale(make_unit(recipe, first, bench),
                                  vf_where(vm_first(count - first), vf_all(0x1p23F)));
        x += vi_round(fixed.x);
        y += vi_round(fixed.y);
        z += vi_round(fixed.z);
    }
    return (gb_vec3){sum_of_lanes(x), sum_of_lanes(y), sum_of_lanes(z)};
}

// The axis is the normals' mean, and the cone opens as far as the one that leans most from it.
INLINE void bound_normals(const gb_recipe *recipe, uint32_t count, workbench *bench,
                          gb_cluster_bounds *bounds) {
    const float rounding = 1e-5F;
    const gb_vec3 sum = sum_normals(recipe, count, bench);
    const double length = gb_length(sum);
    if (!(length > 0)) return;
    gb_vec3_store_floats(bounds->cone_axis, gb_scale(sum, 1 / length));
    const v3 axis = v3_all(bounds->cone_axis);
    vf least = vf_all(1);
    for (uint32_t first = 0; first < count; first += LANES) {
        const v3 normal = load_normals(bench, first);
        const vm has_area = vf_is_positive(v3_dot(normal, normal));
        least = vf_min(least, vf_select(has_area, v3_dot(normal, axis), vf_all(1)));
    }
    const float cosine = vf_least(least);
    bounds->cone_cosine = cosine > rounding ? cosine - rounding : 0;
}

// ---- Filling a cluster

INLINE gb_cluster_bounds fill_with(const gb_mesh *mesh, uint32_t index, const gb_recipe *recipe,
                                   uint32_t components) {
    const gb_cluster cluster = mesh->clusters[index];
    assert(cluster.vertex_count > 0 && cluster.vertex_count <= GB_CLUSTER_VERTICES);
    assert(cluster.primitive_count > 0 && cluster.primitive_count <= GB_CLUSTER_PRIMITIVES);
    const bool triangles = mesh->corners == 3, in_clip_space = components == 4;
    workbench bench;
    memset(bench.comparisons, 0, sizeof bench.comparisons); // a step may be more than a vector
    boxes box = fill_positions(mesh, &cluster, recipe, components, &bench);
    if (in_clip_space) box = empty_boxes();
    find_offsets(recipe, cluster.primitive_count, &bench);
    for (uint32_t first = 0; (triangles || in_clip_space) && first < cluster.primitive_count;
         first += LANES) {
        const corners primitive = load_corners(&bench, first);
        vi_store_bytes(&bench.comparisons[first], compare_corners(&primitive, components));
        if (in_clip_space) {
            const boxes own = bound_in_clip_space(&primitive);
            add_range(&box, own.low, own.high);
        } else {
            cross_sides(&primitive, first, &bench);
        }
    }
    if (triangles) order_corners(recipe, cluster.primitive_count, &bench);
    gb_cluster_bounds bounds = {.box = box_around(&box), .cluster = index};
    if (triangles && !in_clip_space)
        bound_normals(recipe, cluster.primitive_count, &bench, &bounds);

    for (uint32_t c = 0; c < components; c++)
        memcpy(gb_cluster_component(mesh, &cluster, c), bench.components[c],
               cluster.vertex_count * sizeof(float));
    fill_distances(&cluster, recipe, &mesh->clip_distances,
                   gb_cluster_component(mesh, &cluster, components));
    fill_distances(
        &cluster, recipe, &mesh->cull_distances,
        gb_cluster_component(mesh, &cluster, components + mesh->clip_distances.components));
    for (uint32_t k = 0; k < 3; k++)
        memcpy(gb_cluster_corner(mesh, &cluster, k),
               triangles ? bench.corners[k] : recipe->corners[k], cluster.primitive_count);
    return bounds;
}

static gb_cluster_bounds fill_cluster(const gb_mesh *mesh, uint32_t index,
                                      const gb_recipe *recipe) {
    return gb_mesh_in_clip_space(mesh) ? fill_with(mesh, index, recipe, 4)
                                       : fill_with(mesh, index, recipe, 3);
}

const gb_mesh_kernels PER_ISA(gb_mesh_kernels) = {
    .all_finite = all_finite,
    .copy_normals = copy_normals,
    .place_primitives = place_primitives,
    .fill_cluster = fill_cluster,
};
