#include "io/gltf/draco.h"

#include <draco/compression/decode.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>

#include <memory>
#include <new>

struct gb_draco {
    std::unique_ptr<draco::PointCloud> points;
    const draco::Mesh *mesh; // the same object, if it has triangles
};

namespace {

template <typename Step> gb_draco_result guarded(Step step) noexcept {
    try {
        return step() ? GB_DRACO_DONE : GB_DRACO_DAMAGED;
    } catch (const std::bad_alloc &) {
        return GB_DRACO_OUT_OF_MEMORY;
    } catch (...) {
        return GB_DRACO_DAMAGED;
    }
}

// glTF asks for version 2.2 of the stream, and point clouds have 2.3.
bool read_header(draco::DecoderBuffer &buffer, draco::DracoHeader &header) {
    if (!buffer.Decode(header.draco_string, sizeof header.draco_string) ||
        !buffer.Decode(&header.version_major) || !buffer.Decode(&header.version_minor) ||
        !buffer.Decode(&header.encoder_type) || !buffer.Decode(&header.encoder_method) ||
        !buffer.Decode(&header.flags) || header.version_major != 2 || header.version_minor < 2)
        return false;
    draco::GeometryMetadata unused;
    return !(header.flags & METADATA_FLAG_MASK) ||
           draco::MetadataDecoder().DecodeGeometryMetadata(&buffer, &unused);
}

bool read_counts(draco::DecoderBuffer &buffer, gb_draco_counts &counts) {
    draco::DracoHeader header = {};
    if (!read_header(buffer, header)) return false;
    if (header.encoder_type == draco::POINT_CLOUD) return buffer.Decode(&counts.vertices);
    if (header.encoder_method == draco::MESH_SEQUENTIAL_ENCODING)
        return draco::DecodeVarint(&counts.triangles, &buffer) &&
               draco::DecodeVarint(&counts.vertices, &buffer);
    uint8_t traversal = 0;
    return buffer.Decode(&traversal) && draco::DecodeVarint(&counts.vertices, &buffer) &&
           draco::DecodeVarint(&counts.triangles, &buffer);
}

} // namespace

gb_draco_result gb_draco_measure(const char *bytes, size_t size, gb_draco_counts *counts) {
    *counts = {};
    return guarded([=] {
        draco::DecoderBuffer buffer;
        buffer.Init(bytes, size);
        return read_counts(buffer, *counts);
    });
}

gb_draco_result gb_draco_decode(const char *bytes, size_t size, gb_draco **decoded,
                                gb_draco_counts *counts) {
    return guarded([=] {
        draco::DecoderBuffer buffer;
        buffer.Init(bytes, size);
        auto result = draco::Decoder().DecodePointCloudFromBuffer(&buffer);
        if (!result.ok()) return false;
        std::unique_ptr<draco::PointCloud> points = std::move(result).value();
        const auto *mesh = dynamic_cast<const draco::Mesh *>(points.get());
        *counts = {points->num_points(), mesh ? mesh->num_faces() : 0};
        *decoded = new gb_draco{std::move(points), mesh};
        return true;
    });
}

void gb_draco_destroy(gb_draco *decoded) { delete decoded; }

void gb_draco_copy_indices(const gb_draco *decoded, uint32_t *to) {
    for (uint32_t i = 0; decoded->mesh && i < decoded->mesh->num_faces(); i++)
        for (const draco::PointIndex &corner : decoded->mesh->face(draco::FaceIndex(i)))
            *to++ = corner.value();
}

bool gb_draco_copy_attribute(gb_draco *decoded, uint32_t id, uint32_t components, float *to,
                             bool *were_integers) {
    const int32_t index = decoded->points->GetAttributeIdByUniqueId(id);
    if (index < 0) return false;
    draco::PointAttribute &attribute = *decoded->points->attribute(index);
    const uint32_t count = decoded->points->num_points();
    if (!attribute.buffer() ||
        (!attribute.is_mapping_identity() && attribute.indices_map_size() < count))
        return false;
    attribute.set_normalized(false);
    *were_integers = draco::IsDataTypeIntegral(attribute.data_type());
    for (uint32_t i = 0; i < count; i++, to += components) {
        const draco::AttributeValueIndex value = attribute.mapped_index(draco::PointIndex(i));
        if (value.value() >= attribute.size() ||
            !attribute.ConvertValue(value, static_cast<int8_t>(components), to))
            return false;
    }
    return true;
}
