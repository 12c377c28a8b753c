// Any bytes as an image file.
#include "fuzz.h"
#include "io/image/image.h"

enum { LARGEST_SIDE = 128 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const gb_span bytes = {(const char *)data, (const char *)data + size};
    gb_image_header header;
    if (!gb_image_read_header(bytes, &header) || header.width > LARGEST_SIDE ||
        header.height > LARGEST_SIDE || !gb_image_could_fit(&header, size))
        return 0;
    gb_decoder decoder = {0};
    gb_image image;
    REQUIRE(gb_chars_append(NULL, &decoder.file, bytes));
    if (gb_image_decode(&decoder, &header, &image) == GB_DECODED) {
        REQUIRE(image.width == header.width && image.height == header.height);
        REQUIRE(!gb_image_is_grey(&image) || !gb_image_is_normal_map(&image));
        gb_texture *texture;
        REQUIRE(gb_image_to_texture(&image, NULL, &texture) == GB_DECODED);
        gb_texture_destroy(texture);
    }
    gb_decoder_release(&decoder);
    return 0;
}
