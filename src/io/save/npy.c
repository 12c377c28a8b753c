// NumPy's array format, version 1.0: a line that describes the array, then its bytes as they are.
#include "io/save/encoders.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum { HEADER_BYTES = 128, PREAMBLE_BYTES = 10 }; // the data must start at a multiple of 64

void gb_encode_npy(gb_whole_file *file, const gb_raster *raster) {
    const gb_pixel_layout *layout = &raster->layout;
    const bool is_little_endian = *(const uint8_t *)&(uint16_t){1};
    const int order = layout->channel_bytes == 1 ? '|' : is_little_endian ? '<' : '>';
    char channels[16] = "";
    if (layout->channels > 1) (void)snprintf(channels, sizeof channels, ", %u", layout->channels);

    char header[HEADER_BYTES] = "\x93NUMPY\1";
    header[8] = HEADER_BYTES - PREAMBLE_BYTES;
    const int length = snprintf(
        header + PREAMBLE_BYTES, HEADER_BYTES - PREAMBLE_BYTES,
        "{'descr': '%c%c%u', 'fortran_order': False, 'shape': (%u, %u%s), }", order,
        layout->numpy_kind, layout->channel_bytes, raster->height, raster->width, channels);
    assert(length > 0 && length < HEADER_BYTES - PREAMBLE_BYTES);
    memset(header + PREAMBLE_BYTES + length, ' ', (size_t)(HEADER_BYTES - PREAMBLE_BYTES - length));
    header[HEADER_BYTES - 1] = '\n';

    gb_whole_file_write(file, header, sizeof header);
    const size_t count = (size_t)raster->width * raster->height;
    gb_whole_file_write(file, raster->pixels, count * layout->channels * layout->channel_bytes);
}
