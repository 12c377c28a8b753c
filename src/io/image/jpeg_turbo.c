// JPEG through libjpeg-turbo, which reports faults by a long jump. Damage inside a scan is only a
// warning to it: the format has no checksum, so all that shows is a code that cannot be, or a scan
// that ends before or after its blocks do.
#include "io/image/codecs.h"

#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

#include <jerror.h>

typedef struct call {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf abandon;
    gb_decoding failure;
    gb_image *image;
    bool has_texels;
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

// Spare bytes among the headers do no harm, and some cameras pad a scan with zeros. The source
// stands just after them, where a zero may also be the one that follows each 0xff in a scan.
static bool skipped_part_of_scan(const struct jpeg_decompress_struct *jpeg) {
    const uint8_t *next = jpeg->src->next_input_byte;
    return jpeg->input_scan_number > 0 && (next[-1] != 0 || next[-2] == 0xff);
}

static bool means_damage(const struct jpeg_decompress_struct *jpeg) {
    switch (jpeg->err->msg_code) {
    case JWRN_ADOBE_XFORM:
    case JWRN_JFIF_MAJOR:
    case JWRN_NOT_SEQUENTIAL: return false; // odd headers that real writers have
    case JWRN_EXTRANEOUS_DATA: return skipped_part_of_scan(jpeg);
    default: return true;
    }
}

static void on_message(j_common_ptr jpeg, int level) {
    call *self = jpeg->client_data;
    if (level >= 0) return; // a trace
    if (jpeg->err->msg_code == JWRN_JPEG_EOF) abandon(jpeg, GB_UNDECODABLE);
    if (means_damage(&self->jpeg)) self->image->damage = GB_CORRUPT;
}

// Files hold each ink as the share of light that it lets through, as Photoshop writes them.
static void inks_to_colors(gb_image *image) {
    for (uint32_t y = 0; y < image->height; y++) {
        uint8_t *row = gb_image_row(image, y);
        for (size_t x = 0; x < image->width; x++) {
            const uint32_t black = row[4 * x + 3];
            for (size_t k = 0; k < 3; k++)
                row[3 * x + k] = (uint8_t)((row[4 * x + k] * black + 127) / 255);
        }
    }
    image->channels = 3;
}

static gb_decoding read_rows(struct jpeg_decompress_struct *jpeg, gb_decoder *decoder,
                             gb_image *image) {
    jpeg_mem_src(jpeg, (const unsigned char *)decoder->file.items, decoder->file.count);
    (void)jpeg_read_header(jpeg, TRUE);
    if (jpeg->image_width != image->width || jpeg->image_height != image->height ||
        jpeg->out_color_space == JCS_UNKNOWN)
        return GB_UNDECODABLE;
    (void)jpeg_start_decompress(jpeg);
    if (!gb_image_allocate(decoder, image, (uint32_t)jpeg->output_components))
        return GB_DECODING_OUT_OF_MEMORY;
    while (jpeg->output_scanline < image->height) {
        JSAMPROW row = gb_image_row(image, jpeg->output_scanline);
        if (!jpeg_read_scanlines(jpeg, &row, 1)) return GB_UNDECODABLE;
    }
    if (jpeg->out_color_space == JCS_CMYK) inks_to_colors(image);
    // Reading on shows what is left of the scan. No fault from here on can cost a texel.
    ((call *)jpeg->client_data)->has_texels = true;
    (void)jpeg_finish_decompress(jpeg);
    return GB_DECODED;
}

// The call lives outside this frame, because a longjmp may undo changes to this frame's variables.
static gb_decoding attempt(call *self, gb_decoder *decoder, gb_image *image) {
    if (setjmp(self->abandon)) return self->has_texels ? GB_DECODED : self->failure;
    jpeg_create_decompress(&self->jpeg);
    return read_rows(&self->jpeg, decoder, image);
}

gb_decoding gb_jpeg_decode_with_turbo(gb_decoder *decoder, gb_image *image) {
    call self = {.jpeg.client_data = &self, .image = image};
    self.jpeg.err = jpeg_std_error(&self.errors);
    self.errors.error_exit = on_error;
    self.errors.emit_message = on_message;
    const gb_decoding result = attempt(&self, decoder, image);
    jpeg_destroy_decompress(&self.jpeg);
    return result;
}
