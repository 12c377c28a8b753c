// TGA: a header of 18 bytes, a comment, perhaps a palette, and the texels, plain or in runs. Rows
// may start in any corner. The second version of the format adds a footer, which may lead to a
// statement of what the alpha means.
#include "io/image/codecs.h"

enum { HEADER_BYTES = 18 };
enum { INDEXED = 1, COLOR = 2, GREY = 3, IN_RUNS = 8 }; // the last is added to the others

typedef struct layout {
    uint32_t comment_bytes, type;
    uint32_t first_entry, entries, entry_bits; // of the palette
    uint32_t width, height, bits, alpha_bits;
    uint32_t interleave; // the file holds every so-manyth row, then those after them, and so on
    bool in_runs, right_first, top_first;
} layout;

static bool is_texel_size(uint32_t bits) {
    return bits == 8 || bits == 15 || bits == 16 || bits == 24 || bits == 32;
}

static size_t bytes_for(size_t bits) { return (bits + 7) / 8; }

// There is no signature, so this is all that tells a TGA from anything else.
static bool is_known(const layout *tga) {
    if (tga->entries && !is_texel_size(tga->entry_bits)) return false;
    if (tga->type == INDEXED) return tga->entries && (tga->bits == 8 || tga->bits == 16);
    if (tga->type == GREY && tga->bits == 1) return !tga->in_runs;
    return (tga->type == COLOR || tga->type == GREY) && is_texel_size(tga->bits);
}

static bool read_layout(gb_span file, layout *tga) {
    static const uint8_t interleaves[] = {1, 2, 4, 1};
    if (gb_span_length(file) < HEADER_BYTES) return false;
    const uint8_t *header = (const uint8_t *)file.begin;
    const uint32_t has_palette = header[1], descriptor = header[17];
    *tga = (layout){.comment_bytes = header[0],
                    .type = header[2] & ~(uint32_t)IN_RUNS,
                    .in_runs = header[2] & IN_RUNS,
                    .first_entry = gb_little_endian(header + 3, 2),
                    .entries = has_palette ? gb_little_endian(header + 5, 2) : 0,
                    .entry_bits = header[7],
                    .width = gb_little_endian(header + 12, 2),
                    .height = gb_little_endian(header + 14, 2),
                    .bits = header[16],
                    .alpha_bits = descriptor & 15,
                    .right_first = descriptor >> 4 & 1,
                    .top_first = descriptor >> 5 & 1,
                    .interleave = interleaves[descriptor >> 6]};
    return has_palette <= 1 && is_known(tga);
}

bool gb_tga_read_size(gb_span start, gb_image_header *header) {
    layout tga;
    if (!read_layout(start, &tga)) return false;
    header->width = tga.width;
    header->height = tga.height;
    return true;
}

// ---- Texels

static gb_packing packing_of_masks(uint32_t bits, uint32_t channels, const uint32_t masks[]) {
    gb_packing packing = {.bits = bits, .channels = channels};
    for (uint32_t k = 0; k < channels; k++) packing.fields[k] = gb_bit_field_of(masks[k]);
    return packing;
}

// Of a texel or of a palette's entry. Many writers state no alpha bits for 32 that do hold alpha,
// but the top bit of 16 is often left over, so that one counts only where it is stated.
static gb_packing packing_of(const layout *tga, uint32_t bits) {
    static const uint32_t grey[] = {0xff, 0xff00}, color[] = {0xff0000, 0xff00, 0xff, 0xff000000};
    static const uint32_t narrow[] = {0x7c00, 0x3e0, 0x1f, 0x8000};
    if (bits == 8 || (bits == 16 && tga->type == GREY))
        return packing_of_masks(bits, bits / 8, grey);
    if (bits > 16) return packing_of_masks(bits, bits / 8, color);
    gb_packing packing = packing_of_masks(16, bits == 16 && tga->alpha_bits == 1 ? 4 : 3, narrow);
    for (uint32_t k = 0; k < 3; k++)
        for (uint32_t value = 0; value < 32; value++)
            packing.fields[k].levels[value] = (uint8_t)(value * 255 / 31);
    return packing;
}

// The file holds the entries from `first_entry` on. Any other index gets the first of them.
static bool read_palette(gb_decoder *decoder, const layout *tga, gb_span stored,
                         gb_packing *packing) {
    const size_t count = (size_t)1 << tga->bits;
    if (!gb_array_reserve(decoder->allocator, &decoder->palette, count * GB_PALETTE_ENTRY_BYTES))
        return false;
    uint8_t *palette = (uint8_t *)decoder->palette.items;
    const gb_packing entry = packing_of(tga, tga->entry_bits);
    for (size_t i = 0; i < count; i++) {
        const bool is_held = i >= tga->first_entry && i - tga->first_entry < tga->entries;
        const size_t offset = is_held ? (i - tga->first_entry) * bytes_for(tga->entry_bits) : 0;
        (void)gb_unpack_texels(&entry, gb_bytes_from(stored, offset),
                               palette + i * GB_PALETTE_ENTRY_BYTES, 1);
    }
    *packing = (gb_packing){.bits = tga->bits, .channels = entry.channels, .palette = palette};
    return true;
}

static bool choose_packing(gb_decoder *decoder, const layout *tga, gb_span palette,
                           gb_packing *packing) {
    static const uint8_t black_and_white[2 * GB_PALETTE_ENTRY_BYTES] = {0, 0, 0, 0, UINT8_MAX};
    if (tga->type == INDEXED) return read_palette(decoder, tga, palette, packing);
    *packing = tga->bits == 1 ? (gb_packing){.bits = 1, .channels = 1, .palette = black_and_white}
                              : packing_of(tga, tga->bits);
    return true;
}

// A byte gives a count, and says whether one texel follows to be repeated or that many as they are.
// A run may go on into the next row.
static bool expand_runs(gb_decoder *decoder, const layout *tga, gb_span *rows) {
    enum { REPEATS = 0x80, LONGEST_RUN = 128 };
    const size_t texel = bytes_for(tga->bits), total = texel * tga->width * tga->height;
    gb_chars *plain = &decoder->packed;
    if (!gb_array_reserve(decoder->allocator, plain, total + LONGEST_RUN * texel)) return false;
    for (plain->count = 0; plain->count < total && gb_span_length(*rows) > texel;) {
        const uint8_t code = (uint8_t)*rows->begin++;
        const size_t bytes = (code % LONGEST_RUN + 1U) * texel;
        const gb_span given = gb_take_bytes(rows, code & REPEATS ? texel : bytes);
        char *to = memcpy(plain->items + plain->count, given.begin, gb_span_length(given));
        for (size_t i = texel; i < bytes && code & REPEATS; i++) to[i] = to[i - texel];
        plain->count += code & REPEATS ? bytes : gb_span_length(given);
    }
    *rows = gb_span_of_chars(plain);
    return true;
}

static void mirror(uint8_t *row, size_t width, size_t channels) {
    for (uint8_t *left = row, *right = row + (width - 1) * channels; left < right;
         left += channels, right -= channels)
        for (size_t k = 0; k < channels; k++) {
            const uint8_t kept = left[k];
            left[k] = right[k];
            right[k] = kept;
        }
}

static void read_rows(const layout *tga, const gb_packing *packing, gb_span rows, gb_image *image) {
    const size_t pitch = bytes_for((size_t)tga->width * packing->bits);
    for (uint32_t first = 0; first < tga->interleave; first++)
        for (uint32_t y = first; y < tga->height; y += tga->interleave) {
            uint8_t *row = gb_image_row(image, tga->top_first ? y : tga->height - 1 - y);
            if (!gb_unpack_texels(packing, gb_take_bytes(&rows, pitch), row, tga->width))
                image->damage = GB_CUT_SHORT;
            if (tga->right_first) mirror(row, tga->width, image->channels);
        }
}

// ---- What the alpha means

enum { NO_ALPHA = 0, ALPHA_TO_IGNORE = 1, STRAIGHT_ALPHA = 3, MULTIPLIED_ALPHA = 4 };

static uint8_t stated_alpha(gb_span file) {
    enum { FOOTER_BYTES = 26, SIGNATURE_AT = 8, EXTENSION_BYTES = 495, ALPHA_AT = 494 };
    if (gb_span_length(file) < FOOTER_BYTES) return STRAIGHT_ALPHA;
    const gb_span footer = {file.end - FOOTER_BYTES, file.end};
    const uint32_t offset = gb_little_endian(footer.begin, 4);
    const gb_span extension = gb_bytes_from(file, offset);
    const bool is_stated =
        gb_span_starts_with(gb_bytes_from(footer, SIGNATURE_AT), "TRUEVISION-XFILE") && offset &&
        gb_span_length(extension) >= EXTENSION_BYTES &&
        gb_little_endian(extension.begin, 2) >= EXTENSION_BYTES;
    return is_stated ? (uint8_t)extension.begin[ALPHA_AT] : STRAIGHT_ALPHA;
}

// Some programs pad texels to 32 bits with zeros. An extension that was never filled in says
// "no alpha", so that is believed only where the header agrees.
static void settle_alpha(gb_span file, const layout *tga, const gb_image *image) {
    const uint8_t stated = stated_alpha(file);
    if (stated == ALPHA_TO_IGNORE || (stated == NO_ALPHA && !tga->alpha_bits) ||
        gb_image_is_all_clear(image))
        gb_image_make_opaque(image);
    else if (stated == MULTIPLIED_ALPHA)
        gb_image_divide_by_alpha(image);
}

gb_decoding gb_tga_decode(gb_decoder *decoder, gb_image *image) {
    const gb_span file = gb_span_of_chars(&decoder->file);
    layout tga;
    if (!read_layout(file, &tga)) return GB_UNDECODABLE;
    gb_span rest = gb_bytes_from(file, HEADER_BYTES + tga.comment_bytes);
    const gb_span palette = gb_take_bytes(&rest, tga.entries * bytes_for(tga.entry_bits));
    if (gb_span_is_empty(rest)) return GB_UNDECODABLE;
    gb_packing packing;
    if (!choose_packing(decoder, &tga, palette, &packing) ||
        (tga.in_runs && !expand_runs(decoder, &tga, &rest)) ||
        !gb_image_allocate(decoder, image, packing.channels))
        return GB_DECODING_OUT_OF_MEMORY;
    read_rows(&tga, &packing, rest, image);
    settle_alpha(file, &tga, image);
    return GB_DECODED;
}
