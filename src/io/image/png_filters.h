// A PNG's filters, both ways. A filtered row starts with its filter's number.
#ifndef GB_IO_IMAGE_PNG_FILTERS_H
#define GB_IO_IMAGE_PNG_FILTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Always with Paeth's filter, which suits rendered pictures best.
void gb_png_filter_row(uint8_t *to, const uint8_t *row, const uint8_t *above, size_t bytes,
                       size_t texel_bytes);

// In place. `zeros` is as long as a row without that number. False for a filter that does not
// exist.
bool gb_png_undo_filters(uint8_t *rows, size_t pitch, uint32_t height, size_t texel_bytes,
                         const uint8_t *zeros);

#endif
