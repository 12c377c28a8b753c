// Where faces cover each other in one plane, rounding decides each pixel, and they break into
// shards. So they are put in an order, which their materials carry as a recess (see gb_material).
// No vertex moves, and the outputs still hold the true depth.
//
// Triangles are ordered as patches: connected, in one plane, and of one kind and facing. A patch
// that is smaller than one it covers is a decal and goes on top. Among equals the earlier wins, as
// it does in an exact tie. Where about as much faces one way as the other, the surface is
// two-sided, and whatever faces the eye is on top of all that does not.
#include "io/intent/surface.h"

#include "io/model/equals.h"

#include <stdlib.h>

enum { LAYERS = 8, STEP_BITS = 4, STEP_MASK = (1 << STEP_BITS) - 1 };

typedef struct patch {
    double area;
    uint32_t first;   // its earliest triangle
    gb_range covered; // its stretch of the links
    uint32_t nesting; // 1 for a decal, 2 for a decal on that, and so on
    uint32_t layer;   // 0 is on top; GB_NONE until it is chosen
    bool faces_forward;

    // Patches that cover each other, directly or not, are a pile. Its first holds these.
    double areas[2]; // by facing
    float gap;       // 0 where it has only twins, which need no help
    uint32_t layers;
} patch;

typedef struct layering {
    gb_loader *loader;
    const gb_surface *surface;
    gb_overlaps overlaps;
    gb_planars members;
    uint32_t *patch_of; // for each triangle, or GB_NONE
    GB_ARRAY(patch) patches;
    uint32_t *piles;          // sets of patches
    GB_ARRAY(uint64_t) links; // a patch above one that it overlaps, sorted; both ways round
    patch **order;
} layering;

// ---- Patches

static uint64_t hash_corner(const void *context, uint32_t corner, uint64_t seed) {
    const layering *self = context;
    const gb_planar member = self->members.items[corner / 3];
    return gb_hash_position(gb_hash_step(seed, member.plane),
                            gb_surface_corner(self->surface, member.triangle, corner % 3)) |
           1;
}

static bool faces_forward(const gb_surface *surface, uint32_t triangle) {
    return gb_faces_forward(gb_triangle_at(surface, triangle).normal);
}

static bool corners_join(const void *context, uint32_t one, uint32_t other) {
    const layering *self = context;
    const gb_surface *surface = self->surface;
    const gb_planar a = self->members.items[one / 3], b = self->members.items[other / 3];
    return a.plane == b.plane &&
           !gb_compare_positions(gb_surface_corner(surface, a.triangle, one % 3),
                                 gb_surface_corner(surface, b.triangle, other % 3)) &&
           gb_triangle_kind(surface, a.triangle) == gb_triangle_kind(surface, b.triangle) &&
           faces_forward(surface, a.triangle) == faces_forward(surface, b.triangle);
}

static bool join_triangles(const layering *self, uint32_t *sets) {
    const size_t count = 3 * self->members.count;
    uint32_t *firsts = gb_first_equals(
        self->loader, &(gb_equality){self, hash_corner, corners_join, count, count});
    if (!firsts) return false;
    const gb_planar *members = self->members.items;
    for (size_t i = 0; i < count; i++)
        gb_join_sets(sets, members[i / 3].triangle, members[firsts[i] / 3].triangle);
    gb_release(self->loader->allocator, firsts);
    return true;
}

static bool number_patches(layering *self, uint32_t *sets) {
    memset(self->patch_of, 0xff, self->surface->count * sizeof *self->patch_of);
    for (size_t i = 0; i < self->members.count; i++)
        self->patch_of[self->members.items[i].triangle] = 0;
    for (uint32_t i = 0; i < self->surface->count; i++) {
        if (self->patch_of[i] == GB_NONE) continue;
        const uint32_t first = gb_set_of(sets, i);
        const gb_vec3 normal = gb_triangle_at(self->surface, i).normal;
        const patch fresh = {
            .first = i, .layer = GB_NONE, .faces_forward = gb_faces_forward(normal)};
        self->patch_of[i] = first == i ? (uint32_t)self->patches.count : self->patch_of[first];
        if (first == i && !gb_array_push(self->loader->allocator, &self->patches, fresh))
            return false;
        self->patches.items[self->patch_of[i]].area += gb_length(normal) / 2;
    }
    return true;
}

static bool find_patches(layering *self) {
    const gb_allocator *allocator = self->loader->allocator;
    uint32_t *sets = gb_separate_sets(allocator, self->surface->count);
    self->patch_of = gb_allocate(allocator, self->surface->count, sizeof *self->patch_of);
    const bool ok =
        sets && self->patch_of && join_triangles(self, sets) && number_patches(self, sets);
    gb_release(allocator, sets);
    return ok;
}

// ---- Piles

static patch *pile_of(const layering *self, const patch *member) {
    return &self->patches.items[self->piles[member - self->patches.items]];
}

static bool is_two_sided(const patch *pile) {
    return 2 * pile->areas[0] > pile->areas[1] && 2 * pile->areas[1] > pile->areas[0];
}

static int by_value(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static bool link_patches(layering *self) {
    uint64_t last = 0;
    for (size_t i = 0; i < self->overlaps.count; i++) {
        const gb_overlap *overlap = &self->overlaps.items[i];
        const uint64_t a = self->patch_of[overlap->triangles[0]];
        const uint64_t b = self->patch_of[overlap->triangles[1]];
        if (a == b) continue;
        self->patches.items[a].gap = fmaxf(self->patches.items[a].gap, overlap->gap);
        if (last == (a << 32 | b) || last == (b << 32 | a)) continue;
        last = a << 32 | b;
        gb_join_sets(self->piles, (uint32_t)a, (uint32_t)b);
        if (!gb_array_push(self->loader->allocator, &self->links, last) ||
            !gb_array_push(self->loader->allocator, &self->links, b << 32 | a))
            return false;
    }
    if (self->links.count) qsort(self->links.items, self->links.count, sizeof last, by_value);
    for (uint32_t i = 0; i < self->links.count; i++) {
        gb_range *covered = &self->patches.items[self->links.items[i] >> 32].covered;
        *covered = (gb_range){covered->end ? covered->begin : i, i + 1};
    }
    return true;
}

static void sum_piles(const layering *self) {
    for (uint32_t i = 0; i < self->patches.count; i++) {
        self->piles[i] = gb_set_of(self->piles, i);
        const patch *member = &self->patches.items[i];
        patch *pile = pile_of(self, member);
        pile->areas[member->faces_forward] += member->area;
        pile->gap = fmaxf(pile->gap, member->gap);
    }
}

// ---- Their order

// The other end of a link, or NULL where facing decides between the two.
static const patch *rival(const layering *self, const patch *own, uint32_t link) {
    const patch *other = &self->patches.items[(uint32_t)self->links.items[link]];
    const bool back_to_back = other->faces_forward != own->faces_forward;
    return back_to_back && is_two_sided(pile_of(self, own)) ? NULL : other;
}

static int larger_first(const void *first, const void *second) {
    const patch *a = *(patch *const *)first, *b = *(patch *const *)second;
    return (a->area < b->area) - (a->area > b->area);
}

static int topmost_first(const void *first, const void *second) {
    const patch *a = *(patch *const *)first, *b = *(patch *const *)second;
    if (a->nesting != b->nesting) return a->nesting > b->nesting ? -1 : 1;
    return (a->first > b->first) - (a->first < b->first);
}

static void find_nesting(const layering *self, patch *own) {
    for (uint32_t link = own->covered.begin; link < own->covered.end; link++) {
        const patch *other = rival(self, own, link);
        if (other && own->area < 0.9 * other->area && own->nesting <= other->nesting)
            own->nesting = other->nesting + 1;
    }
}

// Under all rivals so far. A long row of shingles runs out of layers; any that no rival has will
// then keep it free of shards.
static void choose_layer(const layering *self, patch *own) {
    uint32_t taken = 0;
    for (uint32_t link = own->covered.begin; link < own->covered.end; link++) {
        const patch *other = rival(self, own, link);
        if (other && other->layer != GB_NONE) taken |= 1U << other->layer;
    }
    own->layer = taken ? 32 - (uint32_t)__builtin_clz(taken) : 0;
    if (own->layer == LAYERS)
        own->layer = (uint32_t)gb_smaller((uint32_t)__builtin_ctz(~taken), LAYERS - 1);
    patch *pile = pile_of(self, own);
    if (own->layer >= pile->layers) pile->layers = own->layer + 1;
}

static bool order_patches(layering *self) {
    const size_t count = self->patches.count;
    self->piles = gb_separate_sets(self->loader->allocator, count);
    self->order = gb_allocate(self->loader->allocator, count, sizeof(patch *));
    if (!self->piles || !self->order || !link_patches(self)) return false;
    sum_piles(self);
    for (size_t i = 0; i < count; i++) self->order[i] = &self->patches.items[i];
    qsort((void *)self->order, count, sizeof(patch *), larger_first);
    for (size_t i = 0; i < count; i++) find_nesting(self, self->order[i]);
    qsort((void *)self->order, count, sizeof(patch *), topmost_first);
    for (size_t i = 0; i < count; i++) choose_layer(self, self->order[i]);
    return true;
}

// ---- Materials

typedef struct piece_in_layers {
    const layering *layers;
    uint32_t first;
    double scale; // from its own units to the surface's
} piece_in_layers;

// The gap's bits as a float, but for the last byte, which holds the steps of the back and the
// front. Gaps are rounded up to a power of four, so that there are few materials.
static uint32_t recess_of(const void *context, const gb_part *part, uint32_t triangle) {
    (void)part;
    const piece_in_layers *piece = context;
    const layering *self = piece->layers;
    const uint32_t number = self->patch_of[piece->first + triangle];
    if (number == GB_NONE) return 0;
    const patch *own = &self->patches.items[number], *pile = pile_of(self, own);
    const uint32_t back = own->layer + (is_two_sided(pile) ? pile->layers : 0);
    if (!back || !(pile->gap > 0)) return 0;
    int exponent = 0;
    (void)frexpf(pile->gap, &exponent);
    const float gap = (float)(ldexp(1, exponent + (exponent & 1)) / piece->scale);
    uint32_t bits;
    memcpy(&bits, &gap, sizeof bits);
    return (bits & ~(uint32_t)UINT8_MAX) | back << STEP_BITS | own->layer;
}

static bool recess_looks(gb_builder *builder, const layering *self) {
    const size_t first = gb_begin_variants(builder);
    for (size_t i = 0; i < self->surface->pieces.count; i++) {
        const gb_piece *piece = &self->surface->pieces.items[i];
        double scale = 0;
        for (size_t row = 0; row < 12; row += 4)
            scale = fmax(scale, gb_length(gb_vec3_of(piece->transform + row)));
        if (!gb_vary_looks(builder, piece->built, GB_FACE, recess_of,
                           &(piece_in_layers){self, piece->first, scale}))
            return false;
    }
    for (size_t i = first; i < builder->looks.count; i++) {
        gb_material *look = &builder->looks.items[i];
        const uint32_t recess = gb_variant_of_look(builder, i), gap = recess & ~(uint32_t)UINT8_MAX;
        look->recess[0] = recess & STEP_MASK;
        look->recess[1] = recess >> STEP_BITS & STEP_MASK;
        memcpy(&look->recess_gap, &gap, sizeof gap);
    }
    uint64_t piles = 0;
    for (uint32_t i = 0; i < self->patches.count; i++)
        piles += self->piles[i] == i && self->patches.items[i].gap > 0;
    (void)gb_guess(self->loader, GB_NOTE_COPLANAR_FACES, gb_model_place(self->loader, 0), piles,
                   "faces cover each other in one plane, so the smaller or the earlier is on top");
    return true;
}

// In a large mesh of one part and no texture, such as a scan, shards would not show.
bool gb_may_have_layers(const gb_builder *builder) {
    enum { LARGE = 1 << 16 };
    const uint64_t triangles = builder->scene->info.triangles;
    if (triangles < 2 || !gb_may_guess(builder->loader, GB_NOTE_COPLANAR_FACES)) return false;
    return triangles < LARGE || builder->shapes.count > 1 || builder->scene->textures.count ||
           builder->shapes.items->parts[GB_FACE].count > 1;
}

bool gb_settle_layers(gb_builder *builder, const gb_surface *surface) {
    layering self = {.loader = builder->loader, .surface = surface};
    bool ok = gb_find_overlaps(self.loader, surface, &self.overlaps, &self.members);
    // Corners and links are numbered in 32 bits.
    if (ok && self.overlaps.count && self.overlaps.count + self.members.count < INT32_MAX / 3)
        ok = find_patches(&self) && order_patches(&self) && recess_looks(builder, &self);
    void *const blocks[] = {self.overlaps.items, self.members.items, self.patch_of,
                            self.patches.items,  self.piles,         self.links.items,
                            (void *)self.order};
    for (size_t i = 0; i < GB_COUNT_OF(blocks); i++) gb_release(self.loader->allocator, blocks[i]);
    return ok;
}
