// 3MF can stack colours and textures on a triangle, each mixed over those below by its alpha, or
// multiplied with them. A material here has one colour map, so a stack with a texture is flattened
// into an image of its own. That holds for the textures that share the top one's coordinates;
// others are left out. The blending is of stored values, as a paint program does it.
#include "io/threemf/model.h"

// Of all images that are decoded or made here. Past that, the top texture serves alone.
enum { MOST_TEXELS = 1 << 27, MOST_IMAGES = 4096 };

static void blend(const gb_3mf_stack *stack, uint32_t layer, const float over[4], float color[3]) {
    const float alpha = layer ? over[3] : 1;
    for (int i = 0; i < 3; i++)
        color[i] = stack->multiplied >> layer & 1 ? color[i] * over[i]
                                                  : color[i] + (over[i] - color[i]) * alpha;
}

void gb_3mf_blend_colors(const gb_3mf_stack *stack, float color[4]) {
    color[0] = color[1] = color[2] = 0.8F;
    color[3] = 1;
    for (uint32_t layer = 0; layer < stack->count; layer++)
        if (stack->groups[layer]->kind != GB_3MF_TEXCOORDS)
            blend(stack, layer, stack->properties[layer]->value, color);
}

// ---- Images

// The result is a TGA file, so that it can go the way of any other texture.
enum { TGA_HEADER_BYTES = 18 };

typedef struct canvas {
    gb_3mf *model;
    const gb_3mf_stack *corners;
    gb_decoder decoder;
    gb_image_header size;
    gb_chars file;
} canvas;

// Counts its texels against the limit.
static bool is_affordable(gb_3mf *model, const gb_image_header *header) {
    const gb_load_options *options = &model->loader->options;
    if (header->width > options->max_texture_side || header->height > options->max_texture_side)
        return false;
    model->flattened_texels += (uint64_t)header->width * header->height + MOST_TEXELS / MOST_IMAGES;
    return model->flattened_texels <= gb_smaller(MOST_TEXELS, options->max_texture_bytes / 4);
}

static gb_decoding decode_layer(canvas *self, uint32_t layer, gb_image *image) {
    gb_3mf *model = self->model;
    uint32_t part;
    if (!gb_3mf_read_image(model, self->corners->groups[layer]->texture, &part))
        return GB_DECODING_OUT_OF_MEMORY;
    const gb_span bytes =
        part == GB_NONE ? gb_span_of("") : gb_span_of_chars(&model->images.items[part].bytes);
    gb_image_header header;
    model->flattened_texels += gb_span_length(bytes) / 4;
    if (!gb_image_read_header(bytes, &header) || !is_affordable(model, &header))
        return GB_UNDECODABLE;
    self->decoder.file.count = 0;
    if (!gb_chars_append(self->decoder.allocator, &self->decoder.file, bytes))
        return GB_DECODING_OUT_OF_MEMORY;
    return gb_image_decode(&self->decoder, &header, image);
}

static void sample(const canvas *self, const gb_image *image, uint64_t x, uint64_t y,
                   float color[4]) {
    const uint8_t *texel = image->pixels + y * image->height / self->size.height * image->pitch +
                           x * image->width / self->size.width * image->channels;
    for (size_t i = 0; i < 3; i++) color[i] = (float)texel[image->channels < 3 ? 0 : i] / 255;
    color[3] = image->channels % 2 ? 1 : (float)texel[image->channels - 1] / 255;
}

// Without an image, the layer is of one colour.
static void paint_layer(canvas *self, uint32_t layer, const gb_image *image) {
    uint8_t *texel = (uint8_t *)self->file.items + TGA_HEADER_BYTES;
    float over[4];
    memcpy(over, self->corners->properties[layer]->value, sizeof over);
    for (uint32_t y = 0; y < self->size.height; y++)
        for (uint32_t x = 0; x < self->size.width; x++, texel += 3) {
            float color[3];
            for (int i = 0; i < 3; i++) color[i] = (float)texel[2 - i] / 255;
            if (image) sample(self, image, x, y, over);
            blend(self->corners, layer, over, color);
            for (int i = 0; i < 3; i++) texel[2 - i] = (uint8_t)(color[i] * 255 + 0.5F);
        }
}

static bool shares_top_coordinates(const gb_3mf_stack corners[3], uint32_t layer) {
    for (const gb_3mf_stack *corner = corners; corner < corners + 3; corner++) {
        const float *own = corner->properties[layer]->value,
                    *top = corner->properties[corner->top]->value;
        if (own[0] != top[0] || own[1] != top[1]) return false;
    }
    return true;
}

static bool start_file(canvas *self) {
    enum { TRUE_COLOR = 2, TOP_FIRST = 0x20, GREY = 204 };
    const uint32_t width = self->size.width, height = self->size.height;
    const uint8_t header[TGA_HEADER_BYTES] = {
        [2] = TRUE_COLOR, [12] = (uint8_t)width,  (uint8_t)(width >> 8),
        (uint8_t)height,  (uint8_t)(height >> 8), 24,
        TOP_FIRST};
    if (!gb_array_resize(self->decoder.allocator, &self->file,
                         sizeof header + 3 * (size_t)width * height))
        return false;
    memset(self->file.items, GREY, self->file.count);
    memcpy(self->file.items, header, sizeof header);
    return true;
}

static gb_decoding paint_layers(canvas *self) {
    const gb_3mf_stack *stack = self->corners;
    for (uint32_t layer = 0; layer < stack->count; layer++)
        if (!is_affordable(self->model, &self->size)) return GB_UNDECODABLE;
    if (!start_file(self)) return GB_DECODING_OUT_OF_MEMORY;
    for (uint32_t layer = 0; layer < stack->count; layer++) {
        const bool is_texture = stack->groups[layer]->kind == GB_3MF_TEXCOORDS;
        if (is_texture && !shares_top_coordinates(stack, layer)) continue;
        gb_image image;
        const gb_decoding result = is_texture ? decode_layer(self, layer, &image) : GB_DECODED;
        if (result != GB_DECODED) return result;
        paint_layer(self, layer, is_texture ? &image : NULL);
    }
    return GB_DECODED;
}

bool gb_3mf_flatten(gb_3mf *model, const gb_3mf_stack corners[3], uint32_t *image) {
    const gb_allocator *allocator = model->loader->allocator;
    canvas self = {.model = model, .corners = corners, .decoder.allocator = allocator};
    if (!gb_image_read_header(gb_span_of_chars(&model->images.items[*image].bytes), &self.size))
        return true;
    const gb_decoding result = paint_layers(&self);
    gb_decoder_release(&self.decoder);
    const gb_3mf_image flat = {self.file, GB_NONE, true};
    if (result == GB_DECODED && gb_array_push(allocator, &model->images, flat)) {
        *image = (uint32_t)model->images.count - 1;
        return true;
    }
    gb_array_release(allocator, &self.file);
    return result == GB_UNDECODABLE;
}
