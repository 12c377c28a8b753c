// The layouts that released programs were compiled with, held by the compiler.
//
// A struct that starts with `size` may grow, and the library reads as many bytes of it as the
// caller's `size` says. That size counts padding, where an older program may have left anything.
// So a new field must start at or past the released size: never in a gap between fields, and never
// in the padding at the end, where the compiler puts a small field that is simply appended. Begin
// with a pointer, a double or a size_t, and add a line for it to the end of this file.
//
// A struct without `size` is frozen, because nothing tells the library which form a caller has.
//
// C cannot list a struct's fields, so it takes tests/released to find one that has no line here.
#include <guardband/guardband.h>

#if UINTPTR_MAX == UINT64_MAX // the numbers are for 64-bit pointers

#define FROZEN(type, bytes) _Static_assert(sizeof(type) == (bytes), #type " is frozen")

// The release's last field stays in its place, so nothing before it has grown.
#define RELEASED(type, bytes, last_field, offset)                                                  \
    enum { type##_released_bytes = (bytes) };                                                      \
    _Static_assert(offsetof(type, last_field) == (offset) && sizeof(type) >= (bytes),              \
                   #type " may grow only at its end")

#define APPENDED(type, first_new_field)                                                            \
    _Static_assert(offsetof(type, first_new_field) >= type##_released_bytes,                       \
                   #type "." #first_new_field " lies in the released struct's padding")

// ---- Release 1.0

FROZEN(gb_error, 1024);
FROZEN(gb_allocator, 24);
FROZEN(gb_half_space, 16);
FROZEN(gb_points, 48);
FROZEN(gb_map, 32);
FROZEN(gb_stream, 32);
FROZEN(gb_part, 12);
FROZEN(gb_plane, 32);
FROZEN(gb_rect, 16);

RELEASED(gb_view, 408, far_distance, 400);
RELEASED(gb_camera, 312, pose, 184);
RELEASED(gb_clip_desc, 48, planes, 40);
RELEASED(gb_load_options, 112, max_texture_bytes, 104);
RELEASED(gb_scene_info, 120, bounds_max, 96);
RELEASED(gb_note, 56, count, 48);
RELEASED(gb_texture_desc, 48, allocator, 40);
RELEASED(gb_material, 264, bump_scale, 256);
RELEASED(gb_mesh_desc, 328, allocator, 320);
RELEASED(gb_fragments, 112, color, 80);
RELEASED(gb_draw, 160, shader_user, 152);
RELEASED(gb_renderer_desc, 24, allocator, 16);
RELEASED(gb_frame, 640, cap, 632);
RELEASED(gb_stats, 160, serial_ms, 152);
RELEASED(gb_target, 112, stats, 104);
RELEASED(gb_hit, 56, position, 32);
RELEASED(gb_save_options, 24, allocator, 16);

// ---- Since then: APPENDED(type, field), for the first new field of each struct

APPENDED(gb_material, maps);
APPENDED(gb_frame, environment);
APPENDED(gb_mesh_desc, second_texcoords);
APPENDED(gb_draw, first_id);
APPENDED(gb_target, progress);
APPENDED(gb_camera, orbit_elevation);

APPENDED(gb_scene_info, format);
APPENDED(gb_load_options, max_instances);
APPENDED(gb_save_options, threads);

#endif
