// The image files that materials name. All are found and measured before any is decoded, so that a
// limit is met before the memory is. Each is decoded once, under however many names.
#ifndef GB_IO_MODEL_TEXTURES_H
#define GB_IO_MODEL_TEXTURES_H

#include "io/file/finder.h"
#include "io/image/image.h"

typedef struct gb_texture_file {
    gb_span held;      // the bytes of one that lies inside the model
    char label[80];    // and what messages call it
    uint32_t path;     // of any other, in gb_loader.files
    uint32_t referrer; // likewise, and the line there, where it was first named
    uint64_t line;
    uint64_t bytes;
    gb_image_header header;
    const char *fault, *seems_to_be; // why it cannot be used. Static text
    const char *damage;              // why it may look wrong, though it is used. Likewise
    gb_texture *texture;             // NULL after a fault
    bool holds_color;                // to some material
    bool is_more_than_bumps;         // likewise
    bool is_normal_map, is_grey, is_blank, has_alpha;
} gb_texture_file;

typedef GB_ARRAY(gb_texture_file) gb_texture_files;

typedef struct gb_texture_set {
    gb_texture_files *files; // the scene's
    gb_names names;
    gb_names requests;   // a referrer and one of `names`; the value is the file
    gb_names identities; // likewise
    uint64_t decoded_bytes;
} gb_texture_set;

gb_texture_set gb_texture_set_empty(const gb_loader *loader, gb_texture_files *files);
// The files stay.
void gb_texture_set_release(gb_texture_set *set);

typedef struct gb_texture_request {
    uint32_t referrer; // the file that names it, in gb_loader.files; GB_NONE: the model
    uint64_t line;
    const gb_span *spellings; // the name as it stands, then what else it may mean
    size_t spelling_count;
    bool only_list;   // the file is only added to gb_loader.files, and nothing is noted
    bool is_optional; // that it is missing is not worth a warning
    bool holds_data;  // such as normals or roughness, and not colours
    bool is_bump_map; // and will be taken for heights unless it is_normal_map
} gb_texture_request;

// Sets `*file` to an index into the set's files, or to GB_NONE after a warning.
bool gb_texture_request_file(gb_loader *loader, gb_finder *finder, gb_texture_set *set,
                             const gb_texture_request *request, uint32_t *file);
// Adds an image that lies inside the model. Its bytes must last until gb_decode_textures returns.
bool gb_texture_request_bytes(gb_loader *loader, gb_texture_set *set, gb_span bytes,
                              const char *label, uint32_t *file);
bool gb_decode_textures(gb_loader *loader, gb_texture_files *files);

// Reads and decodes an image that the caller names, at that very path. Any fault is an error.
bool gb_load_named_texture(gb_loader *loader, gb_texture_set *set, const char *path,
                           const gb_texture **texture);

#endif
