// The shading stages colour a tile whose visibility is settled, so nothing hidden is ever shaded.
//
// Their unit is the fragment, which is one triangle's part of one pixel. Fragments are collected
// into packets, a vector's worth each. Each triangle that shows is set up once, as a surface.
// Packets are then sorted by material, and go through the last stages in runs of one material. Each
// step is a short loop over the whole run, which keeps many texture reads in flight at once.
#ifndef GB_PIPELINE_4_SHADE_SHADE_H
#define GB_PIPELINE_4_SHADE_SHADE_H

#include "pipeline/4_shade/studio/lights.h"
#include "pipeline/common/tile.h"

// ---- What holds for a whole pass

// What the surface stage must prepare.
typedef enum gb_need {
    GB_NEED_NORMAL = 1 << 0,
    GB_NEED_POSITION = 1 << 1,
    GB_NEED_EDGES = 1 << 2,
    GB_NEED_LABEL = 1 << 3, // a colour for the whole triangle
    GB_NEED_TEXTURE = 1 << 4,
    GB_NEED_TANGENTS = 1 << 5,
    GB_NEED_COLOR = 1 << 6, // vertex colours, or the weights for a draw's own shader
    GB_NEED_SCALE = 1 << 7
} gb_need;

// Directions are unit vectors in the world, and positions count from the draw table's origin.
typedef struct gb_lighting {
    gb_shading mode;
    uint32_t needs;
    uint8_t background[4];
    float right[3], up[3], backward[3]; // the camera's axes
    float toward_eye[3][3]; // rows for pixel x, y and 1; their sum points back along the ray
    float depth_ramp[4];    // a plane that runs from 0 to 1 over the scene's depth
    bool inside_scene;
    float edge_color[3]; // 0 to 255
    float edge_width;    // pixels
    float ao_strength;
    gb_studio studio; // in that mode
} gb_lighting;

// What every shading stage reads.
typedef struct gb_shading_job {
    const gb_screen *screen;
    const gb_settings *settings;
    const gb_lighting *lighting;
    const gb_tile *tile;
    gb_draw_states *draws; // only as a cache is it written
} gb_shading_job;

// ---- Fragments

enum { GB_MAX_FRAGMENTS = 2 * GB_TILE_PIXELS };

// How many surfaces a packet's lanes have. Each kind has its own way to fetch their planes.
typedef enum gb_spread { GB_ONE_SURFACE, GB_TWO_SURFACES, GB_MANY_SURFACES, GB_SPREADS } gb_spread;

// It is written as four words, a vector of packets at a time.
typedef struct gb_packet {
    uint16_t first;    // its place in the queue's pixels, samples and weights, unless it is whole
    uint16_t live;     // a bit for each lane that holds a fragment
    uint16_t second;   // and for each that has the second surface
    int16_t stamp;     // the first pixel where the lanes are one stamp's; else GB_SCATTERED
    uint16_t slots[2]; // of its one or two surfaces
    uint16_t many;     // where it has more: the place of its lanes among the queue's slots
    uint8_t spread;
    bool whole; // each fragment is all of its pixel, and has no samples or weight in the queue
} gb_packet;

enum { GB_SCATTERED = -1, GB_QUEUE_ROOM = GB_MAX_FRAGMENTS + MAX_LANES };

// Packets of one spread that have no slots yet: their first two words, and two of their keys.
typedef struct gb_packet_drafts {
    int32_t words[2][GB_QUEUE_ROOM], keys[2][GB_QUEUE_ROOM];
} gb_packet_drafts;

typedef struct gb_fragment_queue {
    alignas(GB_CACHE_LINE) int32_t slots[GB_QUEUE_ROOM];
    int32_t pixels[GB_QUEUE_ROOM];  // of scattered packets
    int32_t samples[GB_QUEUE_ROOM]; // a bit for each at which the fragment shows
    int32_t weights[GB_QUEUE_ROOM]; // its share of GB_WHOLE_PIXEL
    // Packets are kept apart by their spread, so that the CPU can foresee which way each goes.
    gb_packet packets[GB_SPREADS][GB_QUEUE_ROOM];

    // Only collecting reads these. A stamp is whole if each of its pixels shows one thing at most.
    int32_t whole_stamps[GB_TILE_PIXELS + MAX_LANES], mixed_stamps[GB_TILE_PIXELS + MAX_LANES];
    int32_t keys[GB_QUEUE_ROOM];   // of the fragments that are not whole; GB_KEY_NONE in idle lanes
    int32_t stamps[GB_QUEUE_ROOM]; // for each vector of those, its packet's
    gb_packet_drafts drafts[GB_SPREADS];

    uint32_t counts[GB_SPREADS]; // of packets
} gb_fragment_queue;

static inline uint32_t gb_slot_in_lane(const gb_fragment_queue *queue, const gb_packet *packet,
                                       int lane) {
    if (packet->spread == GB_MANY_SURFACES) return (uint32_t)queue->slots[packet->many + lane];
    return packet->slots[packet->second >> lane & 1];
}

static inline int32_t gb_pixel_in_lane(const gb_fragment_queue *queue, const gb_packet *packet,
                                       int lane) {
    return packet->stamp == GB_SCATTERED ? queue->pixels[packet->first + lane]
                                         : packet->stamp + lane;
}

// ---- Surfaces

enum { GB_SURFACE_FLOATS = 12, GB_LOOK_TABLE = 256 };

// What shading needs of a triangle, in sections. Most hold planes a x + b y + c over the pixels
// from the tile's centre; a value is its plane divided by the section's last.
typedef enum gb_section {
    GB_SECTION_NORMAL,   // x, y, z, with no need to divide; then the triangle's own unit normal
    GB_SECTION_TEXTURE,  // u, v, divisor
    GB_SECTION_COLOR,    // red, green, blue, divisor
    GB_SECTION_POSITION, // x, y, z from the pass's origin, divisor
    GB_SECTION_WEIGHTS,  // of the second and third vertex, divisor
    GB_SECTION_EDGES,    // the distance in pixels to each edge, with no need to divide
    GB_SECTION_SECOND_TEXTURE, // as the first
    // No planes: the unit vectors along u and along v; then -1 if this is the back, else 1.
    GB_SECTION_TANGENTS,
    // The mesh's own, with no need to divide; then the bitangent's sign, or 0 where there is none.
    GB_SECTION_GIVEN_TANGENT,
    GB_SECTION_SCALE, // no planes: world units for each of the mesh's
    GB_SECTION_LABEL, // no planes: red, green, blue
    GB_SECTIONS
} gb_section;

// What fragments must share to be shaded in one run. Instances of a mesh do share it.
typedef struct gb_look {
    const gb_mesh *mesh;
    const gb_mesh_material *material;
    uint32_t shaded_draw; // the draw whose own shader colours them, or GB_NO_DRAW
} gb_look;

// The triangles that are being shaded, each in a slot.
typedef struct gb_surfaces {
    alignas(GB_CACHE_LINE) int32_t keys[GB_MAX_FRAGMENTS + MAX_LANES];
    int32_t look_of[GB_MAX_FRAGMENTS + MAX_LANES];
    int32_t slot_table[GB_TILE_PIXELS], slot_room[GB_QUEUE_ROOM]; // while the slots are given
    float sections[GB_SECTIONS][GB_MAX_FRAGMENTS + MAX_LANES][GB_SURFACE_FLOATS];
    gb_look looks[GB_MAX_FRAGMENTS];
    uint32_t count, look_count;

    uint16_t recent_looks[GB_LOOK_TABLE]; // to find again what was met lately
} gb_surfaces;

// ---- Runs

// The lanes of a packet that have one look.
typedef struct gb_packet_part {
    uint32_t offset; // of the packet, in bytes from the queue's first
    uint16_t lanes, look;
} gb_packet_part;

// Packets in the order of their looks. One with several looks is here once for each.
typedef struct gb_sorted_packets {
    gb_packet packets[GB_MAX_FRAGMENTS];
    uint32_t starts[GB_MAX_FRAGMENTS + 1];  // for each look, and one more for the end
    gb_packet_part parts[GB_MAX_FRAGMENTS]; // while they are sorted
} gb_sorted_packets;

// A vector of fragments.
typedef struct fragments {
    vf x, y; // where each is shaded, in pixels from the tile's centre
    const gb_packet *packet;
    const int32_t *slots; // of each lane, where the packet has many
} fragments;

enum { RUN_PACKETS = 512 / LANES, GB_STUDIO_ROOM_BYTES = 96 << 10 };

typedef struct shade_run {
    // What the run is.
    const gb_shading_job *job;
    const gb_fragment_queue *queue;
    const gb_surfaces *surfaces;
    gb_look look;
    const gb_packet *packets;
    uint32_t count;
    void *studio_room;

    // What the stages make of it.
    bool has_alpha, has_open_shares, has_main_shares;
    fragments at[RUN_PACKETS];
    v3 color[RUN_PACKETS];      // as a picture stores it, from 0 to 255
    vf alpha[RUN_PACKETS];      // from 0 to 255; only a draw's own shader sets it
    vf open_share[RUN_PACKETS]; // of the sky, from ambient occlusion
    vf main_share[RUN_PACKETS]; // of the main light, which a shadow may hide
} shade_run;

// ---- A tile's results, in the order of its pixels

typedef struct gb_colors {
    // RGBA. A fragment that is all of its pixel is simply stored.
    alignas(GB_CACHE_LINE) int32_t pixels[GB_TILE_PIXELS];

    // Other fragments add up here: red, green and blue times alpha, then alpha.
    int32_t sums[GB_TILE_PIXELS][4];
    int32_t withheld[GB_TILE_PIXELS]; // weight that a shader's alpha has left empty
    bool is_summed[GB_TILE_PIXELS];   // for each stamp; the others' sums hold nothing
    int16_t summed_stamps[GB_TILE_PIXELS];
    uint32_t summed_count;
} gb_colors;

// Makes the sums of the stamp that starts at this pixel ready.
INLINE void open_sums(gb_colors *colors, int32_t stamp) {
    if (colors->is_summed[stamp / LANES]) return;
    colors->is_summed[stamp / LANES] = true;
    colors->summed_stamps[colors->summed_count++] = (int16_t)stamp;
    memset(&colors->sums[stamp], 0, LANES * sizeof colors->sums[0]);
    vi_store(&colors->withheld[stamp], vi_all(0));
}

// What the data outputs need of a triangle. Planes and vectors have three values.
enum {
    // Depth is the first corner's, and a quotient of two planes over the rays' x and y.
    GB_EXACT_DIVISOR = 0,
    GB_EXACT_RISE = 3,
    GB_EXACT_FIRST_DEPTH = 6, // one value
    GB_EXACT_WEIGHTS = 7,     // two more such planes: the second and the third corner's weight
    GB_EXACT_NORMALS = 13,    // at the first corner, and the rise to the second and to the third
    GB_EXACT_OWN_NORMAL = 22,
    GB_EXACT_VALUES = 25
};

typedef struct gb_exact_surface {
    float nearest, farthest;
    int32_t id, segment;
    double of[GB_EXACT_VALUES];
} gb_exact_surface;

typedef struct gb_data_planes {
    alignas(GB_CACHE_LINE) float depth[GB_TILE_PIXELS];
    float normals[3][GB_TILE_PIXELS];
    int32_t ids[GB_TILE_PIXELS], segments[GB_TILE_PIXELS];
    gb_exact_surface surfaces[GB_TILE_PIXELS];
} gb_data_planes;

// A worker's room for all of these.
typedef struct gb_shading_room {
    gb_fragment_queue queue;
    gb_surfaces surfaces;
    gb_sorted_packets sorted;
    gb_colors colors;
    gb_data_planes data;
    alignas(GB_CACHE_LINE) char studio[GB_STUDIO_ROOM_BYTES]; // its layout depends on the lanes
} gb_shading_room;

// ---- The stages

// How far collecting has come. Zeroed, it starts.
typedef struct gb_collecting {
    bool begun;
    uint32_t whole_count, mixed_count, mixed; // stamps of the front layer
    uint32_t fragment;                        // and after those, translucent fragments
} gb_collecting;

// 1_collect.c: fills the queue, and gives its triangles their slots. False where nothing was left.
#define gb_collect PER_ISA(gb_collect)
bool gb_collect(const gb_shading_job *job, gb_collecting *next, gb_fragment_queue *queue,
                gb_surfaces *surfaces, gb_colors *colors);

// 1_collect_packets.c: makes packets of the queue's whole stamps, and of its vectors of keys.
#define gb_make_packets PER_ISA(gb_make_packets)
void gb_make_packets(const gb_shading_job *job, uint32_t whole_stamps, uint32_t key_vectors,
                     gb_fragment_queue *queue, gb_surfaces *surfaces);

// 1_collect_slots.c: lists the triangles among these keys, and replaces each key by its slot.
#define gb_give_slots PER_ISA(gb_give_slots)
void gb_give_slots(const gb_draw_table *draws, int32_t *keys, uint32_t count,
                   gb_surfaces *surfaces);

// 2_surface.c: fills in the sections and looks of the surfaces, from their keys.
#define gb_set_up_surfaces PER_ISA(gb_set_up_surfaces)
void gb_set_up_surfaces(const gb_shading_job *job, gb_surfaces *surfaces);

// 3_sort.c
#define gb_sort_packets PER_ISA(gb_sort_packets)
void gb_sort_packets(const gb_fragment_queue *queue, const gb_surfaces *surfaces,
                     gb_sorted_packets *sorted);

// 3_sort.c: starts a run on the first of these packets, and fills its `at`.
#define gb_begin_run PER_ISA(gb_begin_run)
void gb_begin_run(const gb_packet *packets, uint32_t count, shade_run *run);

// 4_material.c: fills the run's `color` with its base colours, as the plain modes have them, or as
// the studio has.
#define gb_paint_base PER_ISA(gb_paint_base)
void gb_paint_base(shade_run *run);
#define gb_paint_base_light PER_ISA(gb_paint_base_light)
void gb_paint_base_light(shade_run *run);

// 4_material.c: the latter in linear light. False where all are the same, and only the first is
// set.
#define gb_find_base_light PER_ISA(gb_find_base_light)
bool gb_find_base_light(const shade_run *run, v3 *base);

// 4_material_maps.c: the material's map of that role at the fragments, from 0 to 255; or as the
// linear light that its sRGB stands for.
#define gb_sample_colors PER_ISA(gb_sample_colors)
void gb_sample_colors(const shade_run *run, int role, v3 *colors);
#define gb_sample_alphas PER_ISA(gb_sample_alphas)
void gb_sample_alphas(const shade_run *run, int role, vf *alphas);
#define gb_sample_light PER_ISA(gb_sample_light)
void gb_sample_light(const shade_run *run, int role, v3 *light);

// 5_light.c: gives the run its final colours, by the frame's mode.
#define gb_light_run PER_ISA(gb_light_run)
void gb_light_run(shade_run *run);

// studio/studio.c: the same for that mode.
#define gb_light_studio PER_ISA(gb_light_studio)
void gb_light_studio(shade_run *run);

// studio/studio.c: a stamp's background, where that is not simply the frame's colour.
#define gb_studio_background PER_ISA(gb_studio_background)
v3 gb_studio_background(const gb_shading_job *job, int32_t stamp);

// callback.c: has the draw's own shader fill `color` and `alpha`.
#define gb_call_shader PER_ISA(gb_call_shader)
void gb_call_shader(shade_run *run);

// 6_resolve.c: starts a tile's colours, adds a run to them, and writes them to the target.
#define gb_begin_colors PER_ISA(gb_begin_colors)
void gb_begin_colors(const gb_shading_job *job, gb_colors *colors);
#define gb_merge_run PER_ISA(gb_merge_run)
void gb_merge_run(const shade_run *run, gb_colors *colors);
#define gb_write_colors PER_ISA(gb_write_colors)
void gb_write_colors(const gb_shading_job *job, gb_colors *colors, const gb_target *target);

// 6_resolve.c: copies the tile's area to a buffer of the target that has four bytes a pixel.
#define gb_write_words PER_ISA(gb_write_words)
void gb_write_words(const gb_shading_job *job, const void *words, void *buffer, size_t pitch);

// ---- Outputs that are not pictures

// data.c: depth, ids, normals, mask and segments; or what the tile's one pixel shows.
#define gb_write_data PER_ISA(gb_write_data)
void gb_write_data(const gb_shading_job *job, gb_shading_room *room, const gb_target *target);
#define gb_write_hit PER_ISA(gb_write_hit)
void gb_write_hit(const gb_shading_job *job, gb_hit *hit);

// overdraw.c: writes the tile's counts to the target, and paints them over begun colours.
#define gb_write_overdraw PER_ISA(gb_write_overdraw)
void gb_write_overdraw(const gb_shading_job *job, gb_colors *colors, const gb_target *target);

#endif
