// Google's Draco decoder, which has only a C++ interface, behind a few C functions. No exception
// leaves them.
#ifndef GB_IO_GLTF_DRACO_H
#define GB_IO_GLTF_DRACO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gb_draco gb_draco;

typedef enum gb_draco_result {
    GB_DRACO_DONE,
    GB_DRACO_DAMAGED,
    GB_DRACO_OUT_OF_MEMORY
} gb_draco_result;

typedef struct gb_draco_counts {
    uint32_t vertices, triangles; // a point cloud has no triangles
} gb_draco_counts;

// What the stream's header claims. The decoder allocates for that without asking.
gb_draco_result gb_draco_measure(const char *bytes, size_t size, gb_draco_counts *counts);
gb_draco_result gb_draco_decode(const char *bytes, size_t size, gb_draco **decoded,
                                gb_draco_counts *counts);
void gb_draco_destroy(gb_draco *decoded);

void gb_draco_copy_indices(const gb_draco *decoded, uint32_t *to);
// Writes `components` floats for each vertex. Integers are not normalized. False if there is no
// such attribute.
bool gb_draco_copy_attribute(gb_draco *decoded, uint32_t id, uint32_t components, float *to,
                             bool *were_integers);

#ifdef __cplusplus
}
#endif
#endif
