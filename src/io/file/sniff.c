#include "io/file/sniff.h"

#include "io/file/bytes.h"
#include "io/file/unicode.h"
#include "io/file/words.h"

enum { TELLING_BYTES = 1024 };

typedef struct signature {
    const char *start;
    const char *later; // must also occur early on
    const char *format;
} signature;

// What to do about a format that is not read. docs/formats.md lists the same commands.
#define CONVERTED_BY(command) "; `" command "` converts it"
#define BY_ASSIMP CONVERTED_BY("assimp export FILE out.glb")
#define BY_GMSH CONVERTED_BY("gmsh -2 FILE -o out.stl")
#define TO_GLB "bpy.ops.export_scene.gltf(filepath='out.glb')\""
#define BY_BLENDER(importer)                                                                       \
    CONVERTED_BY("blender -b --python-expr \"import bpy; "                                         \
                 "bpy.ops.wm.read_homefile(use_empty=True); bpy.ops.wm." importer                  \
                 "(filepath='FILE'); " TO_GLB)
#define BY_ITS_PROGRAM "; the program that wrote it can export glTF, OBJ or STL"
#define UNPACKED_BY(command) "; `" command "` unpacks it"

// The first that matches counts.
static const signature signatures[] = {
    {"version https://git-lfs", "", "a Git LFS pointer; `git lfs pull` fetches the real file"},
    {"ply", "format ", "a PLY file"},
    {"OFF\n", "", "an OFF file" BY_ASSIMP},
    {"OFF\r", "", "an OFF file" BY_ASSIMP},
    {"OFF ", "", "an OFF file" BY_ASSIMP},
    {"COFF", "", "an OFF file" BY_ASSIMP},
    {"NOFF", "", "an OFF file" BY_ASSIMP},
    {"glTF", "", "a binary glTF file"},
    {"{", "\"asset\"", "a glTF file"},
    {"{", "\"accessors\"", "a glTF file"},
    {"{", "\"", "JSON, such as a glTF file"},
    {"<", "<COLLADA", "a COLLADA file" BY_ASSIMP},
    {"<", "<X3D", "an X3D file" BY_ASSIMP},
    {"<", "<amf", "an AMF file" BY_ASSIMP},
    {"<", "<VTKFile", "a VTK file" CONVERTED_BY("meshio convert FILE out.ply")},
    {"<", "html", "an HTML page, perhaps from a failed download"},
    {"<", "HTML", "an HTML page, perhaps from a failed download"},
    {"<", ">", "XML or HTML"},
    {"Kaydara FBX", "", "an FBX file" BY_ASSIMP},
    {"; FBX", "", "an FBX file" BY_ASSIMP},
    {"MM", "==", "a 3DS file" BY_ASSIMP},
    {"FORM", "LWO", "a LightWave file" BY_ASSIMP},
    {"FORM", "LXOB", "a Modo file" BY_ASSIMP},
    {"AC3D", "MATERIAL", "an AC3D file" BY_ASSIMP},
    {"*3DSMAX_ASCIIEXPORT", "", "an ASE file" BY_ASSIMP},
    {"BB3D", "", "a Blitz3D file" BY_ASSIMP},
    {"INTERQUAKEMODEL", "", "an IQM file" BY_ASSIMP},
    {"IDP2", "", "an MD2 file" BY_ASSIMP},
    {"IDP3", "", "an MD3 file" BY_ASSIMP},
    {"MD5Version", "", "an MD5 file" BY_ASSIMP},
    {"MS3D000000", "", "a MilkShape file" BY_ASSIMP},
    {"PMX ", "", "a MikuMikuDance file" BY_ASSIMP},
    {"Metric", "(key", "an OpenGEX file" BY_ASSIMP},
    {"version 1", "skeleton", "an SMD file" BY_ASSIMP},
    {"xof 03", "", "a DirectX file" BY_ASSIMP},
    {"AutoCAD Binary DXF", "", "a DXF file" BY_ASSIMP},
    {"0", "SECTION", "a DXF file" BY_ASSIMP},
    {"999", "SECTION", "a DXF file" BY_ASSIMP},
    {"BLENDER", "",
     "a Blender file" CONVERTED_BY("blender -b FILE --python-expr \"import bpy; " TO_GLB)},
    {"#usda", "", "a USD file" BY_BLENDER("usd_import")},
    {"PXR-USDC", "", "a USD file" BY_BLENDER("usd_import")},
    {"PK\x03\x04", ".usd", "a USDZ file" BY_BLENDER("usd_import")},
    {"Ogawa", "", "an Alembic file" BY_BLENDER("alembic_import")},
    {"#VRML", "", "a VRML file" CONVERTED_BY("ctmconv FILE out.ply")},
    {"OCTM", "", "an OpenCTM file" CONVERTED_BY("ctmconv FILE out.ply")},
    {"ISO-10303-21", "('IFC", "an IFC file" BY_ASSIMP},
    {"ISO-10303-21", "", "a STEP file" BY_GMSH},
    {"DBRep_DrawableShape", "", "an Open CASCADE file" BY_GMSH},
    {"$MeshFormat", "", "a Gmsh file" BY_GMSH},
    {"# vtk DataFile", "", "a VTK file" CONVERTED_BY("meshio convert FILE out.ply")},
    {"# .PCD", "", "a PCD point cloud" CONVERTED_BY("pcl_pcd2ply FILE out.ply")},
    {"LASF", "", "a LAS point cloud" CONVERTED_BY("pdal translate FILE out.ply")},
    {"ASTM-E57", "", "an E57 point cloud" CONVERTED_BY("pdal translate FILE out.ply")},
    {"DRACO", "", "a Draco file" CONVERTED_BY("draco_decoder -i FILE -o out.ply")},
    {"3D Geometry File Format", "", "a Rhino file" BY_ITS_PROGRAM},
    {"//Maya ASCII", "", "a Maya file" BY_ITS_PROGRAM},
    {"VOX ", "MAIN", "a MagicaVoxel file" BY_ITS_PROGRAM},
    {"AC10", "", "a DWG file" BY_ITS_PROGRAM},
    {"**ABCDEFGHIJ", "PARASOLID", "a Parasolid file" BY_ITS_PROGRAM},
    {"PK\x03\x04", "Document.xml", "a FreeCAD file" BY_ITS_PROGRAM},
    {"\xd0\xcf\x11\xe0", "", "a 3ds Max, SolidWorks or Inventor file" BY_ITS_PROGRAM},
    {"\177ELF", "", "a compiler's object file (ELF)"},
    {"\xcf\xfa\xed\xfe", "", "a compiler's object file (Mach-O)"},
    {"BC\xc0\xde", "", "a compiler's object file (LLVM bitcode)"},
    {"\x64\x86", "", "a compiler's object file (COFF)"},
    {"\x64\xaa", "", "a compiler's object file (COFF)"},
    {"\x4c\x01", "", "a compiler's object file (COFF)"},
    {"PK\x03\x04", "", "a ZIP archive" UNPACKED_BY("unzip FILE")},
    {"Rar!", "", "a RAR archive" UNPACKED_BY("unar FILE")},
    {"7z\xbc\xaf", "", "a 7-Zip archive" UNPACKED_BY("7z x FILE")},
    {"\3757zXZ", "", "compressed with xz" UNPACKED_BY("xz -dk FILE")},
    {"BZh", "1AY&SY", "compressed with bzip2" UNPACKED_BY("bzip2 -dk FILE")},
    {"\x28\xb5\x2f\xfd", "", "compressed with Zstandard" UNPACKED_BY("zstd -d FILE")},
    {"\x1f\x8b", "", "compressed with gzip"},
    {"%PDF", "", "a PDF document"},
    {"\x89PNG", "", "a PNG image"},
    {"\xff\xd8\xff", "", "a JPEG image"},
    {"GIF8", "", "a GIF image"},
    {"RIFF", "WEBP", "a WebP image"},
    {"II*", "", "a TIFF image"},
    {"DDS |", "", "a DDS image"},
    {"\xabKTX", "", "a KTX image"},
    {"8BPS", "", "a Photoshop image"},
    {"v/1\x01", "", "an OpenEXR image"},
    {"#?RADIANCE", "", "a Radiance image"},
};

static gb_span telling_part(gb_span start) {
    return (gb_span){start.begin, start.begin + gb_smaller(gb_span_length(start), TELLING_BYTES)};
}

// Its lines are punched cards, with a section's letter and a number in the last 8 of 80 columns.
static bool is_iges(gb_span start) {
    const gb_span label = gb_bytes_from(start, 72);
    return (gb_span_starts_with(label, "S      1") || gb_span_starts_with(label, "S0000001")) &&
           !memchr(start.begin, '\n', 72);
}

const char *gb_sniff_format(gb_span start) {
    if (is_iges(start)) return "an IGES file" BY_GMSH;
    start = gb_without_byte_order_mark(telling_part(start));
    start.begin = gb_trim(start).begin;
    for (size_t i = 0; i < GB_COUNT_OF(signatures); i++)
        if (gb_span_starts_with(start, signatures[i].start) &&
            gb_span_contains(start, signatures[i].later))
            return signatures[i].format;
    return NULL;
}

// It has no signature, but 80 bytes of anything, a count, and 50 bytes for each triangle.
static bool is_binary_stl(gb_span start, uint64_t file_size) {
    if (gb_span_length(start) < 84) return false;
    const uint64_t triangles = gb_little_endian(start.begin + 80, 4);
    const uint64_t size = 84 + 50 * triangles;
    return triangles && triangles < 1U << 27 &&
           (size == file_size || size == gb_span_length(start));
}

// Zeros at the end do not count: a download that was cut short may have them.
static bool is_binary(gb_span start) {
    const gb_span whole = telling_part(start);
    start = whole;
    while (!gb_span_is_empty(start) && !start.end[-1]) start.end--;
    size_t controls = 0;
    for (const char *at = start.begin; at < start.end; at++)
        controls += (uint8_t)*at < '\t' || (*at > '\r' && *at < ' ');
    if (gb_span_is_empty(start)) return !gb_span_is_empty(whole);
    return controls > 2 + gb_span_length(start) / 16;
}

static const char *sniff_narrow_text(gb_span start) {
    enum { TAR_MAGIC_AT = 257 };
    const char *format = gb_sniff_format(start);
    if (format || !is_binary(start)) return format;
    if (gb_span_length(start) > TAR_MAGIC_AT &&
        gb_span_starts_with((gb_span){start.begin + TAR_MAGIC_AT, start.end}, "ustar"))
        return "a tar archive";
    return gb_span_contains(telling_part(start), ".text") ? "a compiler's object file"
                                                          : "binary data";
}

const char *gb_sniff_text(gb_span start, uint64_t file_size) {
    enum { WIDE_BYTES = 4 * TELLING_BYTES };
    if (is_binary_stl(start, file_size)) return "a binary STL file";
    gb_encoding encoding = gb_encoding_of(start);
    if (encoding.unit_bytes == 1) return sniff_narrow_text(start);
    char text[2 * WIDE_BYTES];
    assert(gb_most_utf8_bytes(WIDE_BYTES) <= sizeof text);
    start.end = start.begin + gb_smaller(gb_span_length(start), WIDE_BYTES);
    return sniff_narrow_text((gb_span){text, text + gb_wide_to_utf8(&encoding, start, text)});
}
