// Decoding textures, one to a worker and the largest first, so that the workers finish together.
#include "io/load/textures.h"

#include <stdatomic.h>
#include <stdlib.h>

typedef struct job {
    gb_loader *loader;
    gb_texture_file **order;
    size_t count;
    gb_decoder *decoders; // one for each worker
    atomic_bool stopped;
} job;

static gb_decoding read_whole(const gb_loader *loader, const gb_texture_file *file,
                              gb_chars *bytes) {
    if (!gb_array_reserve(loader->allocator, bytes, file->bytes)) return GB_DECODING_OUT_OF_MEMORY;
    gb_file opened;
    if (gb_file_open(&opened, gb_names_text(loader->files, file->path).begin, loader->confine))
        return GB_UNDECODABLE;
    const int failure = gb_file_read(&opened, bytes->items, file->bytes, &bytes->count);
    gb_file_close(&opened);
    return failure ? GB_UNDECODABLE : GB_DECODED;
}

static gb_decoding decode(const gb_loader *loader, gb_decoder *decoder, gb_texture_file *file) {
    gb_image image;
    gb_decoding result = read_whole(loader, file, &decoder->file);
    if (result == GB_DECODED) result = gb_image_decode(decoder, &file->header, &image);
    if (result == GB_DECODED) {
        file->is_normal_map = gb_image_is_normal_map(&image);
        file->is_grey = gb_image_is_grey(&image);
        result = gb_image_to_texture(&image, loader->options.allocator, &file->texture);
    }
    if (result == GB_UNDECODABLE) file->fault = "it is damaged, or of a rare kind";
    return result;
}

static void decode_task(void *context, size_t index, uint32_t worker) {
    job *self = context;
    gb_texture_file *file = self->order[index];
    if (file->fault || atomic_load(&self->stopped)) return;
    const double done = GB_DONE_NORMALS +
                        (GB_DONE_TEXTURES - GB_DONE_NORMALS) * (double)index / (double)self->count;
    if ((worker == 0 && !gb_load_checkpoint(self->loader, done)) ||
        decode(self->loader, &self->decoders[worker], file) == GB_DECODING_OUT_OF_MEMORY)
        atomic_store(&self->stopped, true);
}

static int larger_first(const void *first, const void *second) {
    const gb_texture_file *a = *(gb_texture_file *const *)first;
    const gb_texture_file *b = *(gb_texture_file *const *)second;
    return (a->bytes < b->bytes) - (a->bytes > b->bytes);
}

static void run(job *self, gb_texture_files *files) {
    const uint32_t workers = gb_pool_size(self->loader->pool);
    for (size_t i = 0; i < files->count; i++) self->order[i] = &files->items[i];
    qsort(self->order, files->count, sizeof(gb_texture_file *), larger_first);
    for (uint32_t i = 0; i < workers; i++)
        self->decoders[i] = (gb_decoder){.allocator = self->loader->allocator};
    gb_pool_run(self->loader->pool, decode_task, self, files->count);
    for (uint32_t i = 0; i < workers; i++) gb_decoder_release(&self->decoders[i]);
}

static void note_fault(gb_loader *loader, const gb_texture_file *file) {
    const gb_place place = {gb_names_text(loader->files, file->referrer).begin, file->line};
    gb_notes_add(loader->notes, GB_NOTE_BAD_TEXTURE, place, 1,
                 "cannot decode the texture \"%s\": %s%s",
                 gb_excerpt_of(gb_names_text(loader->files, file->path)).text,
                 file->seems_to_be ? "it seems to be " : file->fault,
                 file->seems_to_be ? file->seems_to_be : "");
}

bool gb_decode_textures(gb_loader *loader, gb_texture_files *files) {
    job self = {.loader = loader, .count = files->count};
    self.order = gb_allocate(loader->allocator, files->count, sizeof(gb_texture_file *));
    self.decoders = gb_allocate(loader->allocator, gb_pool_size(loader->pool), sizeof(gb_decoder));
    const bool started = self.order && self.decoders;
    if (started) run(&self, files);
    gb_release(loader->allocator, self.order);
    gb_release(loader->allocator, self.decoders);
    for (size_t i = 0; i < files->count; i++)
        if (files->items[i].fault) note_fault(loader, &files->items[i]);
    return started && !atomic_load(&self.stopped);
}
