// JPEG through libjpeg-turbo, which reports faults by a long jump.
#include "io/image/image.h"

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

#include <jerror.h>

typedef struct call {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf abandon;
    gb_decoding failure;
} call;

static void abandon(j_common_ptr jpeg, gb_decoding failure) {
    call *self = jpeg->client_data;
    self->failure = failure;
    longjmp(self->abandon, 1);
}

static void on_error(j_common_ptr jpeg) {
    const bool memory = jpeg->err->msg_code == JERR_OUT_OF_MEMORY;
    abandon(jpeg, memory ? GB_DECODING_OUT_OF_MEMORY : GB_UNDECODABLE);
}

static void on_message(j_common_ptr jpeg, int level) {
    if (level < 0 && jpeg->err->msg_code == JWRN_JPEG_EOF) abandon(jpeg, GB_UNDECODABLE);
}

static gb_decoding read_rows(struct jpeg_decompress_struct *jpeg, gb_decoder *decoder,
                             gb_image *image) {
    jpeg_mem_src(jpeg, (const unsigned char *)decoder->file.items, decoder->file.count);
    (void)jpeg_read_header(jpeg, TRUE);
    if (jpeg->image_width != image->width || jpeg->image_height != image->height ||
        (jpeg->out_color_space != JCS_RGB && jpeg->out_color_space != JCS_GRAYSCALE))
        return GB_UNDECODABLE;
    (void)jpeg_start_decompress(jpeg);
    image->channels = (uint32_t)jpeg->output_components;
    image->pitch = (size_t)image->width * image->channels;
    if (!gb_array_reserve(decoder->allocator, &decoder->pixels, image->pitch * image->height))
        return GB_DECODING_OUT_OF_MEMORY;
    image->pixels = (uint8_t *)decoder->pixels.items;
    while (jpeg->output_scanline < image->height) {
        JSAMPROW row = image->pixels + jpeg->output_scanline * image->pitch;
        if (!jpeg_read_scanlines(jpeg, &row, 1)) return GB_UNDECODABLE;
    }
    return GB_DECODED;
}

// The call lives outside this frame, because a longjmp may undo changes to this frame's variables.
static gb_decoding attempt(call *self, gb_decoder *decoder, gb_image *image) {
    if (setjmp(self->abandon)) return self->failure;
    jpeg_create_decompress(&self->jpeg);
    return read_rows(&self->jpeg, decoder, image);
}

gb_decoding gb_jpeg_decode(gb_decoder *decoder, gb_image *image) {
    call self = {.jpeg.client_data = &self};
    self.jpeg.err = jpeg_std_error(&self.errors);
    self.errors.error_exit = on_error;
    self.errors.emit_message = on_message;
    const gb_decoding result = attempt(&self, decoder, image);
    jpeg_destroy_decompress(&self.jpeg);
    return result;
}
