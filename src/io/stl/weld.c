// A closed surface repeats each position about six times. Corners are looked up as they are read,
// in a hash table of the vertices so far, so the repeats are never stored. Only equal numbers are
// welded: a tolerance would close real gaps, and would depend on the file's unit.
#include "io/model/equals.h"
#include "io/stl/stl.h"

#include <math.h>

// The table has a power of two of slots, at most half in use. Each is a vertex or GB_NONE.
static size_t home_of(const gb_stl *stl, const float position[3], const float *residual) {
    uint64_t hash = gb_hash_position(stl->builder->loader->seed, position);
    if (residual) hash = gb_hash_position(hash, residual);
    return hash & (stl->slots.count - 1);
}

static const float *residual_at(const float *residuals, size_t index) {
    return residuals ? residuals + 3 * index : NULL;
}

// The slot that holds this position, or the free one where it belongs.
static uint32_t *find_slot(const gb_stl *stl, size_t home, const float position[3],
                           const float *residual) {
    const gb_shape *shape = &stl->shape;
    for (size_t at = home;; at = (at + 1) & (stl->slots.count - 1)) {
        uint32_t *slot = &stl->slots.items[at];
        if (*slot == GB_NONE) return slot;
        if (gb_compare_positions(gb_position(shape, *slot), position) != 0) continue;
        if (!residual ||
            !gb_compare_positions(shape->residuals.items + 3 * (size_t)*slot, residual))
            return slot;
    }
}

bool gb_stl_expect_vertices(gb_stl *stl, size_t count) {
    const gb_allocator *allocator = stl->builder->loader->allocator;
    gb_shape *shape = &stl->shape;
    if (!gb_array_reserve(allocator, &shape->values[GB_POSITION], 3 * count)) return false;
    if (2 * count <= stl->slots.count) return true;
    size_t slot_count = 1;
    while (slot_count < 2 * count) slot_count *= 2;
    gb_array_release(allocator, &stl->slots);
    if (!gb_array_resize(allocator, &stl->slots, slot_count)) return false;
    memset(stl->slots.items, 0xff, slot_count * sizeof *stl->slots.items);
    for (uint32_t vertex = 0; vertex < gb_value_count(shape, GB_POSITION); vertex++) {
        const float *position = gb_position(shape, vertex);
        const float *residual = residual_at(shape->residuals.items, vertex);
        *find_slot(stl, home_of(stl, position, residual), position, residual) = vertex;
    }
    return true;
}

static void append_triple(gb_floats *to, const float triple[3]) {
    assert(to->count + 3 <= to->capacity);
    memcpy(to->items + to->count, triple, 3 * sizeof *triple);
    to->count += 3;
}

// CAD programs compute a point anew for each face, and write a zero as 3e-17 in one and as 0 in the
// next. Beside the point's other coordinates, a float could not tell those apart.
static void drop_noise(float position[3], float *residual) {
    const float noise = 0x1p-40F * (fabsf(position[0]) + fabsf(position[1]) + fabsf(position[2]));
    for (int i = 0; i < 3; i++) {
        const bool is_noise = fabsf(position[i]) < noise && noise < INFINITY;
        position[i] = is_noise ? 0 : position[i];
        if (residual && is_noise) residual[i] = 0;
    }
}

// All the slots are fetched before any is read, because a large table is in no cache.
bool gb_stl_add_corners(gb_stl *stl, float *positions, float *residuals, size_t count) {
    assert(count <= GB_MOST_WELDED);
    const gb_allocator *allocator = stl->builder->loader->allocator;
    gb_shape *shape = &stl->shape;
    gb_indices *corners = &shape->elements[GB_FACE].corners.indices[GB_POSITION];
    const size_t most = gb_value_count(shape, GB_POSITION) + count;
    if (!gb_stl_expect_vertices(stl, most) ||
        !gb_array_reserve(allocator, corners, corners->count + count) ||
        (residuals && !gb_array_reserve(allocator, &shape->residuals, 3 * most)))
        return false;
    size_t homes[GB_MOST_WELDED];
    for (size_t i = 0; i < count; i++) {
        drop_noise(positions + 3 * i, residuals ? residuals + 3 * i : NULL);
        homes[i] = home_of(stl, positions + 3 * i, residual_at(residuals, i));
        gb_prefetch(&stl->slots.items[homes[i]], sizeof(uint32_t));
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t *slot = find_slot(stl, homes[i], positions + 3 * i, residual_at(residuals, i));
        if (*slot == GB_NONE) {
            *slot = gb_value_count(shape, GB_POSITION);
            append_triple(&shape->values[GB_POSITION], positions + 3 * i);
            if (residuals) append_triple(&shape->residuals, residuals + 3 * i);
        }
        corners->items[corners->count++] = *slot;
    }
    return true;
}
