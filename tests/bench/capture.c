// Keeps a copy of every texture and mesh that is handed to guardband, by the loader or by
// scenes.c, so that the peer needs no loader of its own and draws exactly the same thing.
#include "race.h"

#include <math.h>
#include <pthread.h>

peer_scene captured;

void forget_captured(void) {
    for (size_t i = 0; i < captured.texture_count; i++) free(captured.textures[i].texels);
    free(captured.textures);
    for (size_t i = 0; i < captured.mesh_count; i++) {
        free(captured.meshes[i].vertices);
        free(captured.meshes[i].indices);
        free(captured.meshes[i].batches);
    }
    captured = (peer_scene){0};
}

const peer_mesh *captured_mesh(const gb_mesh *original) {
    for (size_t i = 0; i < captured.mesh_count; i++)
        if (captured.meshes[i].original == original) return &captured.meshes[i];
    return NULL;
}

static peer_texture copy_texture(const gb_texture_desc *desc) {
    const size_t channels = desc->channels,
                 pitch = desc->pitch ? desc->pitch : desc->width * channels;
    peer_texture copy = {
        .width = desc->width, .height = desc->height, .has_alpha = channels % 2 == 0};
    copy.texels = resize(NULL, (size_t)desc->width * desc->height, 4);
    for (size_t i = 0; i < (size_t)desc->width * desc->height; i++) {
        const uint8_t *from = desc->pixels + i / desc->width * pitch + i % desc->width * channels;
        for (size_t k = 0; k < 3; k++) copy.texels[i][k] = from[channels > 2 ? k : 0];
        copy.texels[i][3] = copy.has_alpha ? from[channels - 1] : 255;
        copy.has_holes |= copy.texels[i][3] < 128;
    }
    return copy;
}

static void read_value(const gb_mesh_desc *desc, const gb_stream *stream, size_t corner,
                       float *to) {
    const uint32_t *indices = stream->indices ? stream->indices : desc->indices;
    const size_t index = indices ? indices[corner] : corner,
                 bytes = stream->components * sizeof *to;
    if (stream->data && index < stream->count)
        memcpy(to, (const char *)stream->data + index * (stream->stride ? stream->stride : bytes),
               bytes);
}

static peer_vertex read_vertex(const gb_mesh_desc *desc, size_t corner) {
    peer_vertex vertex = {.color = {-1}};
    read_value(desc, &desc->positions, corner, vertex.position);
    read_value(desc, &desc->normals, corner, vertex.normal);
    read_value(desc, &desc->texcoords, corner, vertex.texcoord);
    read_value(desc, &desc->colors, corner, vertex.color);
    return vertex;
}

// Corners that are alike become one vertex. `slots` is a hash table of vertex numbers plus one.
static uint32_t vertex_number(peer_mesh *mesh, const gb_mesh_desc *desc, size_t corner,
                              uint32_t *slots, size_t slot_count) {
    const uint32_t *given = desc->indices;
    if (captured.generated) return given ? given[corner] : (uint32_t)corner;
    const union {
        peer_vertex vertex;
        uint32_t words[sizeof(peer_vertex) / 4];
    } key = {.vertex = read_vertex(desc, corner)};
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT(key.words); i++)
        hash = (hash ^ hash >> 31 ^ key.words[i]) * 0x9e3779b97f4a7c15u;
    size_t slot = (hash >> 20) % slot_count;
    while (slots[slot] &&
           memcmp((const void *)&mesh->vertices[slots[slot] - 1], key.words, sizeof key) != 0)
        slot = (slot + 1) % slot_count;
    if (!slots[slot]) {
        mesh->vertices[mesh->vertex_count++] = key.vertex;
        slots[slot] = (uint32_t)mesh->vertex_count;
    }
    return slots[slot] - 1;
}

// The batch after the last material is for the default one.
static peer_batch *batch_of_part(const peer_mesh *mesh, const gb_mesh_desc *desc, uint32_t part,
                                 size_t *first, size_t *end) {
    const uint32_t material = desc->part_count ? desc->parts[part].material : 0;
    *first = desc->part_count ? 3 * (size_t)desc->parts[part].first : 0;
    *end =
        part + 1 < desc->part_count ? 3 * (size_t)desc->parts[part + 1].first : mesh->index_count;
    return &mesh->batches[material < desc->material_count ? material : desc->material_count];
}

static void lay_out_batches(peer_mesh *mesh, const gb_mesh_desc *desc) {
    mesh->batch_count = desc->material_count + 1;
    mesh->batches = resize(NULL, mesh->batch_count, sizeof(peer_batch));
    for (size_t i = 0; i < mesh->batch_count; i++) {
        mesh->batches[i] = (peer_batch){0};
        gb_material_defaults(&mesh->batches[i].material, sizeof(gb_material));
        if (i < desc->material_count) mesh->batches[i].material = desc->materials[i];
    }
    for (uint32_t part = 0; part == 0 || part < desc->part_count; part++) {
        size_t first, end;
        peer_batch *batch = batch_of_part(mesh, desc, part, &first, &end);
        batch->index_count += end - first;
    }
    for (size_t i = 0, start = 0; i < mesh->batch_count; i++) {
        mesh->batches[i].first_index = start;
        start += mesh->batches[i].index_count;
        mesh->batches[i].index_count = 0;
    }
}

static void copy_triangles(peer_mesh *mesh, const gb_mesh_desc *desc) {
    mesh->index_count = desc->indices ? desc->index_count : desc->positions.count;
    mesh->indices = resize(NULL, mesh->index_count, sizeof(uint32_t));
    if (!captured.generated) mesh->vertices = resize(NULL, mesh->index_count, sizeof(peer_vertex));
    lay_out_batches(mesh, desc);
    const size_t slot_count = mesh->index_count * 3 / 2 + 1;
    uint32_t *slots =
        memset(resize(NULL, slot_count, sizeof *slots), 0, slot_count * sizeof *slots);
    for (uint32_t part = 0; part == 0 || part < desc->part_count; part++) {
        size_t first, end;
        peer_batch *batch = batch_of_part(mesh, desc, part, &first, &end);
        for (size_t corner = first; corner < end; corner++)
            mesh->indices[batch->first_index + batch->index_count++] =
                vertex_number(mesh, desc, corner, slots, slot_count);
    }
    free(slots);
}

static void copy_vertices(peer_mesh *mesh, const gb_mesh_desc *desc) {
    gb_mesh_desc unindexed = *desc;
    unindexed.indices = NULL;
    mesh->vertex_count = desc->positions.count;
    mesh->vertices = resize(NULL, mesh->vertex_count, sizeof(peer_vertex));
    for (size_t i = 0; i < mesh->vertex_count; i++) mesh->vertices[i] = read_vertex(&unindexed, i);
}

static void copy_mesh(const gb_mesh_desc *desc, gb_mesh *original) {
    if (captured.mesh_count == MOST_MESHES) give_up("a scene", "it has too many meshes");
    peer_mesh *mesh = &captured.meshes[captured.mesh_count++];
    mesh->original = original;
    mesh->has_colors = desc->colors.data;
    mesh->has_texcoords = desc->texcoords.data;
    if (captured.generated) copy_vertices(mesh, desc);
    if (desc->topology == GB_TRIANGLES) copy_triangles(mesh, desc);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const float *at = mesh->vertices[i].position;
        mesh->radius = fmaxf(mesh->radius, sqrtf(at[0] * at[0] + at[1] * at[1] + at[2] * at[2]));
    }
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap dictates these names.
gb_status __real_gb_texture_create(const gb_texture_desc *, gb_texture **, gb_error *);
gb_status __real_gb_mesh_create(const gb_mesh_desc *, gb_mesh **, gb_error *);

gb_status __wrap_gb_texture_create(const gb_texture_desc *desc, gb_texture **texture,
                                   gb_error *error) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; // the loader decodes in parallel
    const gb_status status = __real_gb_texture_create(desc, texture, error);
    if (status != GB_OK) return status;
    peer_texture copy = copy_texture(desc);
    copy.original = *texture;
    pthread_mutex_lock(&lock);
    captured.textures = resize(captured.textures, captured.texture_count + 1, sizeof copy);
    captured.textures[captured.texture_count++] = copy;
    pthread_mutex_unlock(&lock);
    return GB_OK;
}

gb_status __wrap_gb_mesh_create(const gb_mesh_desc *desc, gb_mesh **mesh, gb_error *error) {
    const gb_status status = __real_gb_mesh_create(desc, mesh, error);
    if (status == GB_OK && (captured.generated || desc->topology == GB_TRIANGLES))
        copy_mesh(desc, *mesh);
    return status;
}
// NOLINTEND(bugprone-reserved-identifier)
