// Every command and option, with what the user is told about it.
#include "options/table.h"

#include "options/words.h"

#include <math.h>
#include <string.h>

const cli_command_text cli_commands[CLI_COMMAND_COUNT] = {
    [CLI_NO_COMMAND] = {"", "SCENE [-o OUT.png]", "short for view, or for render with an output"},
    [CLI_RENDER] = {"render", "SCENE... -o OUT.png [options]",
                    "draw pictures and data into files, with no display"},
    [CLI_VIEW] = {"view", "[SCENE...] [options]", "open a window"},
    [CLI_BENCH] = {"bench", "SCENE [--views FILE] [--rounds N] [options]",
                   "time frames, and write no file"},
    [CLI_INFO] = {"info", "SCENE... [--json]", "tell what a file holds, and what was guessed"},
    [CLI_STAGES] = {"stages", "[--json]", "list the pipeline's stages and their toggles"},
};

const cli_example cli_examples[] = {
    {"render chair.glb -o chair.png --floor", "a picture, framed and lit, on a floor"},
    {"render chair.glb --size 640x480 --depth depth.npy --camera-json c.json",
     "a depth map, and the camera that it was seen by"},
    {"render models/ --normalize --orbit 24 -o 'out/{path}/{n}.png'",
     "24 views of every model under a folder"},
    {0},
};

const char *const cli_usual_options[] = {
    "--output",      "--size",  "--azimuth", "--elevation", "--up", "--background",
    "--environment", "--floor", "--depth",   "--turntable", NULL,
};

const char *const cli_remarks[] = {
    "Options come in any order, as --flag value or --flag=value. A switch is turned off by "
    "--flag=off or --no-flag. Numbers in a list may have commas or spaces between them. The name - "
    "is standard input or output.",
    "In the name of an output, {n} is the view's number, from 0000, {model} is the scene's file "
    "name without its ending, and {path} is the same with the folders that tell the scenes apart. "
    "A folder as a scene stands for every model under it.",
    "The exit status is 0 when the work is done, with or without warnings; 1 when a file could not "
    "be read or written, or a limit was passed; and 2 for a wrong call.",
    NULL,
};

// clang-format off
static const cli_choice formats[] = {
    {"png", GB_FORMAT_PNG}, {"jpg", GB_FORMAT_JPEG}, {"bmp", GB_FORMAT_BMP}, {"tga", GB_FORMAT_TGA},
    {"npy", GB_FORMAT_NPY}, {0}};
static const cli_choice shard_units[] = {
    {"view", CLI_SHARD_VIEWS}, {"model", CLI_SHARD_MODELS}, {0}};
static const cli_choice axes[] = {{"opencv", CLI_AXES_OPENCV}, {"opengl", CLI_AXES_OPENGL}, {0}};
static const cli_choice shadings[] = {
    {"studio", GB_SHADING_STUDIO}, {"headlight", GB_SHADING_HEADLIGHT}, {"unlit", GB_SHADING_UNLIT},
    {"normals", GB_SHADING_NORMALS}, {"depth", GB_SHADING_DEPTH}, {"ids", GB_SHADING_IDS},
    {"overdraw", GB_SHADING_OVERDRAW}, {"clip", GB_SHADING_CLIP}, {"ao", GB_SHADING_AO}, {0}};
static const cli_choice anchors[] = {
    {"camera", GB_STUDIO_ON_CAMERA}, {"world", GB_STUDIO_IN_WORLD}, {0}};
static const cli_choice tone_maps[] = {
    {"neutral", GB_TONE_MAP_NEUTRAL}, {"aces", GB_TONE_MAP_ACES}, {"none", GB_TONE_MAP_NONE}, {0}};
static const cli_choice filters[] = {
    {"auto", GB_FILTER_AUTO}, {"nearest", GB_FILTER_NEAREST}, {"trilinear", GB_FILTER_TRILINEAR},
    {"anisotropic", GB_FILTER_ANISOTROPIC}, {0}};
static const cli_choice backgrounds[] = { // as 0xAARRGGBB
    {"black", -0x1000000}, {"white", -1}, {"transparent", 0},
    {"environment", CLI_ENVIRONMENT_COLOR}, {0}};
static const cli_choice cap_colors[] = {{"auto", 0}, {"black", -0x1000000}, {"white", -1}, {0}};
static const cli_choice up_axes[] = { // the axis from 1, with its sign
    {"auto", 0}, {"x", 1}, {"y", 2}, {"z", 3}, {"-x", -1}, {"-y", -2}, {"-z", -3}, {0}};
static const cli_choice samples[] = {{"off", 1}, {"4", 4}, {"16", 16}, {0}};
static const cli_choice stages[] = {
    {"frustum-cull", GB_STAGE_FRUSTUM_CULL}, {"cone-cull", GB_STAGE_CONE_CULL},
    {"occlusion-cull", GB_STAGE_OCCLUSION_CULL}, {"outcode-cull", GB_STAGE_OUTCODE_CULL},
    {"guard-band", GB_STAGE_GUARD_BAND}, {"clip", GB_STAGE_CLIP},
    {"backface-cull", GB_STAGE_BACKFACE_CULL}, {"small-cull", GB_STAGE_SMALL_CULL},
    {"depth-test", GB_STAGE_DEPTH_TEST}, {0}};
static const cli_choice culls[] = {
    {"auto", GB_CULL_AUTO}, {"back", GB_CULL_BACK}, {"front", GB_CULL_FRONT},
    {"none", GB_CULL_NONE}, {0}};
static const cli_choice windings[] = {{"ccw", GB_WINDING_CCW}, {"cw", GB_WINDING_CW}, {0}};
static const cli_choice clippers[] = {
    {"simd", GB_CLIPPER_SIMD}, {"scalar", GB_CLIPPER_SCALAR},
    {"homogeneous", GB_CLIPPER_HOMOGENEOUS}, {0}};
static const cli_choice z_clips[] = {
    {"geometry", GB_Z_CLIP_GEOMETRY}, {"pixel", GB_Z_CLIP_PIXEL}, {"clamp", GB_Z_CLIP_CLAMP}, {0}};
static const cli_choice interpolations[] = {
    {"perspective", GB_INTERPOLATION_PERSPECTIVE}, {"linear", GB_INTERPOLATION_LINEAR},
    {"flat", GB_INTERPOLATION_FLAT}, {0}};
static const cli_choice alphas[] = {
    {"auto", GB_LOAD_ALPHA_AUTO}, {"cut", GB_LOAD_ALPHA_CUT}, {"blend", GB_LOAD_ALPHA_BLEND},
    {"ignore", GB_LOAD_ALPHA_IGNORE}, {0}};
static const cli_choice hidden[] = {{"lines", GB_HIDE_LINES}, {"points", GB_HIDE_POINTS}, {0}};
static const cli_choice segment_kinds[] = {
    {"object", GB_SEGMENT_BY_OBJECT}, {"material", GB_SEGMENT_BY_MATERIAL}, {0}};
static const cli_choice guesses[] = {
    {"coplanar-faces", GB_GUESS_COPLANAR_FACES}, {"surface-lines", GB_GUESS_SURFACE_LINES},
    {"far-speck", GB_GUESS_FAR_SPECK}, {"z-up", GB_GUESS_Z_UP},
    {"pixel-art", GB_GUESS_PIXEL_ART}, {"linear-colors", GB_GUESS_LINEAR_COLORS},
    {"tinted-map", GB_GUESS_TINTED_MAP}, {"borrowed-color", GB_GUESS_BORROWED_COLOR},
    {"idle-map", GB_GUESS_IDLE_MAP}, {"opaque-tr", GB_GUESS_OPAQUE_TR},
    {"map-by-content", GB_GUESS_MAP_BY_CONTENT}, {"colors-to-255", GB_GUESS_COLORS_TO_255},
    {"slicer-aids", GB_GUESS_SLICER_AIDS}, {"white-glow", GB_GUESS_WHITE_GLOW},
    {"facet-colors", GB_GUESS_FACET_COLORS}, {"found-elsewhere", GB_GUESS_FOUND_ELSEWHERE},
    {0}};
static const cli_choice paints[] = {{"black", -0x1000000}, {"white", -1}, {0}};
static const cli_choice isas[] = {
    {"best", GB_ISA_BEST}, {"scalar", GB_ISA_SCALAR}, {"sse2", GB_ISA_SSE2}, {"avx2", GB_ISA_AVX2},
    {"avx512", GB_ISA_AVX512}, {"neon", GB_ISA_NEON}, {0}};

// What other tools call the same things.
static const cli_choice other_formats[] = {
    {"jpeg", GB_FORMAT_JPEG}, {"numpy", GB_FORMAT_NPY}, {".png", GB_FORMAT_PNG},
    {".jpg", GB_FORMAT_JPEG}, {".jpeg", GB_FORMAT_JPEG}, {".bmp", GB_FORMAT_BMP},
    {".tga", GB_FORMAT_TGA}, {".npy", GB_FORMAT_NPY}, {0}};
static const cli_choice other_shard_units[] = {
    {"views", CLI_SHARD_VIEWS}, {"models", CLI_SHARD_MODELS}, {"scene", CLI_SHARD_MODELS}, {0}};
static const cli_choice other_axes[] = {
    {"cv", CLI_AXES_OPENCV}, {"colmap", CLI_AXES_OPENCV}, {"gl", CLI_AXES_OPENGL},
    {"blender", CLI_AXES_OPENGL}, {"nerf", CLI_AXES_OPENGL}, {0}};
static const cli_choice other_shadings[] = {
    {"normal", GB_SHADING_NORMALS}, {"id", GB_SHADING_IDS}, {"albedo", GB_SHADING_UNLIT},
    {"ambient-occlusion", GB_SHADING_AO}, {0}};
#define OPAQUE(rgb) ((rgb) - 0x1000000)
static const cli_choice other_colors[] = { // as in CSS
    {"none", 0}, {"gray", OPAQUE(0x808080)}, {"grey", OPAQUE(0x808080)},
    {"lightgray", OPAQUE(0xd3d3d3)}, {"lightgrey", OPAQUE(0xd3d3d3)},
    {"darkgray", OPAQUE(0xa9a9a9)}, {"darkgrey", OPAQUE(0xa9a9a9)}, {"silver", OPAQUE(0xc0c0c0)},
    {"red", OPAQUE(0xff0000)}, {"green", OPAQUE(0x008000)}, {"blue", OPAQUE(0x0000ff)},
    {"yellow", OPAQUE(0xffff00)}, {"cyan", OPAQUE(0x00ffff)}, {"aqua", OPAQUE(0x00ffff)},
    {"magenta", OPAQUE(0xff00ff)}, {"fuchsia", OPAQUE(0xff00ff)}, {"lime", OPAQUE(0x00ff00)},
    {"maroon", OPAQUE(0x800000)}, {"navy", OPAQUE(0x000080)}, {"olive", OPAQUE(0x808000)},
    {"purple", OPAQUE(0x800080)}, {"teal", OPAQUE(0x008080)}, {"orange", OPAQUE(0xffa500)},
    {"pink", OPAQUE(0xffc0cb)}, {"brown", OPAQUE(0xa52a2a)}, {"skyblue", OPAQUE(0x87ceeb)}, {0}};
static const cli_choice other_up_axes[] = {
    {"+x", 1}, {"+y", 2}, {"+z", 3}, {"x+", 1}, {"y+", 2}, {"z+", 3}, {"x-", -1}, {"y-", -2},
    {"z-", -3}, {"x-up", 1}, {"y-up", 2}, {"z-up", 3}, {0}};
static const cli_choice other_samples[] = {
    {"0", 1}, {"1", 1}, {"1x", 1}, {"none", 1}, {"no", 1}, {"false", 1}, {"on", 4}, {"yes", 4},
    {"true", 4}, {"4x", 4}, {"16x", 16}, {0}};
static const cli_choice other_stages[] = {
    {"none", 0}, {"frustum", GB_STAGE_FRUSTUM_CULL}, {"cone", GB_STAGE_CONE_CULL},
    {"occlusion", GB_STAGE_OCCLUSION_CULL}, {"outcode", GB_STAGE_OUTCODE_CULL},
    {"guardband", GB_STAGE_GUARD_BAND}, {"clipping", GB_STAGE_CLIP},
    {"backface", GB_STAGE_BACKFACE_CULL}, {"small", GB_STAGE_SMALL_CULL}, {0}};
static const cli_choice other_culls[] = {
    {"off", GB_CULL_NONE}, {"backface", GB_CULL_BACK}, {"frontface", GB_CULL_FRONT}, {0}};
static const cli_choice other_windings[] = {
    {"counter-clockwise", GB_WINDING_CCW}, {"counterclockwise", GB_WINDING_CCW},
    {"anticlockwise", GB_WINDING_CCW}, {"clockwise", GB_WINDING_CW}, {0}};
static const cli_choice other_interpolations[] = {
    {"smooth", GB_INTERPOLATION_PERSPECTIVE}, {"affine", GB_INTERPOLATION_LINEAR},
    {"noperspective", GB_INTERPOLATION_LINEAR}, {0}};
static const cli_choice other_isas[] = {
    {"auto", GB_ISA_BEST}, {"native", GB_ISA_BEST}, {"avx-512", GB_ISA_AVX512}, {0}};
static const cli_choice other_alphas[] = {
    {"mask", GB_LOAD_ALPHA_CUT}, {"opaque", GB_LOAD_ALPHA_IGNORE}, {"off", GB_LOAD_ALPHA_IGNORE}, {0}};
static const cli_choice other_hidden[] = {
    {"none", 0}, {"line", GB_HIDE_LINES}, {"point", GB_HIDE_POINTS}, {0}};
static const cli_choice other_guesses[] = {{"none", 0}, {"all", -1}, {0}};
static const cli_choice automatic[] = {{"auto", 0}, {0}};
static const cli_choice endless[] = {{"auto", 0}, {"inf", 0}, {"infinity", 0}, {0}};

static const cli_range positive = {0, INFINITY, true, "above 0"};
static const cli_range not_negative = {0, INFINITY, false, "0 or more"};
static const cli_range angle_of_view = {0, 180, true, "between 0 and 180"};
static const cli_range latitude = {-90, 90, false, "from -90 to 90"};
static const cli_range thickness = {1.0 / 256, 256, false, "from 1/256 to 256"};
static const cli_range stops = {-60, 60, false, "from -60 to 60"};
static const cli_range strength = {0, 100, false, "from 0 to 100"};
static const cli_range side = {1, GB_MAX_IMAGE_SIDE, false, "from 1 to 16384"};
static const cli_range bits = {0, 8, false, "from 0 to 8"};
static const cli_range threads = {1, GB_MAX_THREADS, false, "from 1 to 1024"};
static const cli_range repeats = {1, 1000000, false, "from 1 to 1000000"};
static const cli_range ordinal = {0, INT32_MAX, false, "from 0 to 2147483647"};

enum {
    RENDER = 1 << CLI_RENDER, VIEW = 1 << CLI_VIEW, BENCH = 1 << CLI_BENCH, INFO = 1 << CLI_INFO,
    STAGES = 1 << CLI_STAGES,
    HEADLESS = RENDER | BENCH,
    PER_VIEW = HEADLESS | VIEW | CLI_IN_VIEWS_FILE,
    LOADING = HEADLESS | VIEW | INFO,
    EVERY = LOADING | STAGES
};

#define AT(member) .field = offsetof(cli_settings, member)
#define COUNTED_BY(member) .counter = offsetof(cli_settings, member)

const cli_option cli_options[] = {
    {"--output", "FILE", "the picture: .png, .jpg, .bmp, .tga or .npy",
     RENDER, CLI_FILE, AT(outputs[CLI_COLOR]), .alias = "-o", .heading = "Outputs"},
    {"--format", "NAME", "the picture's format, whatever its name ends in",
     RENDER, CLI_CHOICE, AT(format), .choices = formats, .synonyms = other_formats},
    {"--depth", "FILE", "distance along the view axis: float32 .npy, or 16-bit .png",
     RENDER, CLI_FILE, AT(outputs[CLI_DEPTH])},
    {"--depth-scale", "F", "what a depth .png holds for one world unit (default 1000)",
     RENDER, CLI_NUMBERS, AT(depth_scale), .count = 1, .range = &positive},
    {"--ids", "FILE", "each pixel's face, counted from 0: int32 .npy",
     RENDER, CLI_FILE, AT(outputs[CLI_IDS])},
    {"--normals", "FILE", "unit normals in world space: float32 .npy, or .png",
     RENDER, CLI_FILE, AT(outputs[CLI_NORMALS])},
    {"--mask", "FILE", "255 where something is: grey .png, or uint8 .npy",
     RENDER, CLI_FILE, AT(outputs[CLI_MASK])},
    {"--segments", "FILE", "each pixel's object and group, as info lists them: int32 .npy, or "
                           "16-bit .png of that plus 1",
     RENDER, CLI_FILE, AT(outputs[CLI_SEGMENTS])},
    {"--overdraw", "FILE", "the triangles that cover each pixel's centre: int32 .npy",
     RENDER, CLI_FILE, AT(outputs[CLI_OVERDRAW])},
    {"--camera-json", "FILE", "the camera's matrices, in OpenCV's conventions",
     RENDER, CLI_FILE, AT(outputs[CLI_CAMERA_JSON])},
    {"--transforms", "FILE", "all of a model's cameras, as JSON for nerfstudio and Instant NGP",
     RENDER, CLI_FILE, AT(transforms)},
    {"--colmap", "DIR", "the same as a COLMAP model, with points on the surface",
     RENDER, CLI_FOLDER, AT(colmap)},

    {"--size", "WxH", "pixels, up to 16384 a side; one number gives a square (default 1280x720)",
     PER_VIEW, CLI_SIZE, AT(size), .range = &side, .heading = "Camera"},
    {"--eye", "X,Y,Z", "where the camera stands (default: where it frames the scene)",
     PER_VIEW, CLI_NUMBERS, AT(camera.eye), .count = 3},
    {"--target", "X,Y,Z", "the point that it looks at (default: the scene's middle)",
     PER_VIEW, CLI_NUMBERS, AT(camera.target), .count = 3},
    {"--up", "AXIS", "the up direction, as X,Y,Z or an axis (default auto: y, or z where the model "
                     "suggests it and the camera frames it)",
     PER_VIEW, CLI_AXIS, AT(camera.up), .choices = up_axes, .synonyms = other_up_axes},
    {"--azimuth", "DEG", "frame the scene from this side: 0 is +z, or -y with --up z, and it "
                         "grows counter-clockwise from above (default 35)",
     PER_VIEW, CLI_NUMBERS, AT(camera.azimuth), .count = 1},
    {"--elevation", "DEG", "and from this far above the horizon (default 22)",
     PER_VIEW, CLI_NUMBERS, AT(camera.elevation), .count = 1},
    {"--zoom", "F", "and from a distance divided by F (default 1)",
     PER_VIEW, CLI_NUMBERS, AT(camera.zoom), .count = 1, .range = &positive},
    {"--fov", "DEG", "the vertical field of view (default 45)",
     PER_VIEW, CLI_NUMBERS, AT(camera.fov), .count = 1, .range = &angle_of_view},
    {"--ortho", NULL, "an orthographic camera, fitted to the scene",
     PER_VIEW, CLI_MODE, AT(camera.projection), .mode = GB_PROJECTION_ORTHOGRAPHIC},
    {"--ortho-height", "H", "an orthographic camera that is H world units high",
     PER_VIEW, CLI_NUMBERS, AT(camera.ortho_height), .count = 1, .range = &positive},
    {"--near", "D", "the near plane's distance (default: before all of the scene)",
     PER_VIEW, CLI_NUMBERS, AT(camera.near_distance), .count = 1, .synonyms = automatic},
    {"--far", "D", "the far plane's distance (default: past all of the scene)",
     PER_VIEW, CLI_NUMBERS, AT(camera.far_distance), .count = 1, .synonyms = endless},
    {"--matrix", "M00,...,M33", "world to Direct3D's clip space, row by row, as the whole camera",
     PER_VIEW, CLI_NUMBERS, AT(matrix), .count = 16},
    {"--intrinsics", "FX,FY,CX,CY", "a pinhole camera, in pixels as OpenCV counts them",
     PER_VIEW, CLI_PINHOLE, AT(camera.intrinsics), .count = 4},
    {"--pose", "M00,...,M33", "camera to world, row by row: 16 numbers, or the first 12",
     PER_VIEW, CLI_POSE, AT(camera.pose), .count = 16},
    {"--pose-axes", "AXES", "whose camera axes the pose has (default opencv)",
     PER_VIEW, CLI_CHOICE, AT(pose_axes), .choices = axes, .synonyms = other_axes},
    {"--camera", "NAME", "a camera that the model holds, by its name or number",
     PER_VIEW, CLI_NAME, AT(model_camera)},
    {"--camera-from", "FILE", "the camera and size that --camera-json wrote",
     PER_VIEW, CLI_FILE, AT(camera_from)},
    {"--views", "FILE", "one view a line, written as camera, picture and pipeline options",
     HEADLESS | VIEW, CLI_FILE, AT(views)},
    {"--turntable", "N", "N views around the up axis, with one framing",
     HEADLESS | VIEW, CLI_INTEGER, AT(turntable), .range = &repeats},
    {"--orbit", "N", "N views spread evenly over a sphere, with one centre and one distance",
     HEADLESS | VIEW, CLI_INTEGER, AT(camera.orbit_views), .range = &repeats},
    {"--orbit-elevation", "LOW,HIGH", "the band of the sphere that they cover (default -90,90)",
     PER_VIEW, CLI_NUMBERS, AT(camera.orbit_elevation), .count = 2, .range = &latitude},

    {"--color", "COLOR", "for faces that the file gives no colour, written as for --background",
     PER_VIEW | INFO, CLI_RGBA, AT(load.color), .choices = paints, .synonyms = other_colors,
     .heading = "Model"},
    {"--texture", "FILE", "an image for faces with texture coordinates and no colour map",
     PER_VIEW | INFO, CLI_FILE, AT(load.texture)},
    {"--alpha", "HOW", "what a texture's alpha does; only studio shading blends (default auto)",
     PER_VIEW | INFO, CLI_CHOICE, AT(load.alpha), .choices = alphas, .synonyms = other_alphas},
    {"--hide", "KIND,...", "leave these primitives out",
     PER_VIEW | INFO, CLI_SET, AT(load.hide), .choices = hidden, .synonyms = other_hidden},
    {"--segment-by", "WHAT", "what a segment is (default object)",
     PER_VIEW | INFO, CLI_CHOICE, AT(load.segment_by), .choices = segment_kinds},
    {"--no-guess", "KIND,...", "take the file at its word where info lists such a guess, or all",
     PER_VIEW | INFO, CLI_SET, AT(load.refused_guesses), .choices = guesses,
     .synonyms = other_guesses},

    {"--time", "SECONDS", "pose the model for that time (default: as its nodes stand)",
     PER_VIEW, CLI_NUMBERS, AT(time), .count = 1, .heading = "Animation"},
    {"--animation", "NAME", "of this animation, by its name or number (default: the first)",
     PER_VIEW, CLI_NAME, AT(animation)},
    {"--frames", "N", "N views spread over the animation's length, with one framing",
     HEADLESS | VIEW, CLI_INTEGER, AT(frames), .range = &repeats},

    {"--shading", "MODE", "how surfaces are coloured (default studio)",
     PER_VIEW, CLI_CHOICE, AT(frame.shading), .choices = shadings,
     .synonyms = other_shadings, .heading = "Picture"},
    {"--background", "COLOR", "#RRGGBB, #RGB, R,G,B, or a name such as these (default: dark grey)",
     PER_VIEW, CLI_RGBA, AT(frame.background), .choices = backgrounds, .synonyms = other_colors},
    {"--aa", "N", "samples for each pixel (default 4, but off for bench)",
     PER_VIEW, CLI_CHOICE, AT(frame.samples), .choices = samples, .synonyms = other_samples},
    {"--ao", NULL, "ambient occlusion",
     PER_VIEW, CLI_SWITCH, AT(frame.ambient_occlusion)},
    {"--ao-radius", "R", "how far it reaches, in world units (default: fitted to the scene)",
     PER_VIEW, CLI_NUMBERS, AT(frame.ao_radius), .count = 1, .range = &positive,
     .synonyms = automatic},
    {"--ao-strength", "F", "scales how much it darkens (default 1)",
     PER_VIEW, CLI_FLOAT, AT(frame.ao_strength), .range = &strength},
    {"--filter", "HOW", "of textures (default: as the file says, else anisotropic in studio)",
     PER_VIEW, CLI_CHOICE, AT(frame.filter), .choices = filters},
    {"--edges", NULL, "draw the file's polygon edges over the surface",
     PER_VIEW, CLI_MODE, AT(frame.edges), .mode = GB_EDGES_OVER_SURFACE},
    {"--wireframe", NULL, "draw them alone",
     PER_VIEW, CLI_MODE, AT(frame.edges), .mode = GB_EDGES_ALONE},
    {"--point-size", "PX", "the size of points (default 3)",
     PER_VIEW, CLI_FLOAT, AT(frame.point_size), .range = &thickness},
    {"--line-width", "PX", "the width of lines and edges (default 1.25)",
     PER_VIEW, CLI_FLOAT, AT(frame.line_width), .range = &thickness},

    {"--environment", "FILE", "a panorama, .hdr or .exr, in place of the built-in studio",
     PER_VIEW, CLI_FILE, AT(environment), .heading = "Light"},
    {"--environment-turn", "DEG", "turn either about the up axis (default 0)",
     PER_VIEW, CLI_NUMBERS, AT(frame.environment_turn), .count = 1},
    {"--lights", "WHERE", "what the built-in studio is fixed to (default camera)",
     PER_VIEW, CLI_CHOICE, AT(frame.studio_anchor), .choices = anchors},
    {"--sun", "X,Y,Z", "the direction toward the main light; with --environment it adds one",
     PER_VIEW, CLI_AXIS, AT(frame.sun), .choices = up_axes, .synonyms = other_up_axes},
    {"--shadows", NULL, "the main light casts soft shadows",
     PER_VIEW, CLI_SWITCH, AT(frame.shadows)},
    {"--floor", NULL, "an unseen floor under the model shows its shadow and contact shade",
     PER_VIEW, CLI_SWITCH, AT(frame.floor)},
    {"--floor-height", "H", "where it lies along the up axis (default: at the lowest vertex)",
     PER_VIEW, CLI_NUMBERS, AT(frame.floor_height), .count = 1, .synonyms = automatic},
    {"--exposure", "EV", "multiply light by 2 to this power (default 0)",
     PER_VIEW, CLI_FLOAT, AT(frame.exposure), .range = &stops},
    {"--tone-map", "NAME", "how light becomes colour (default neutral)",
     PER_VIEW, CLI_CHOICE, AT(frame.tone_map), .choices = tone_maps},

    {"--disable", "STAGE,...", "switch stages off",
     PER_VIEW, CLI_SET, AT(frame.disabled), .choices = stages,
     .synonyms = other_stages, .heading = "Pipeline"},
    {"--cull", "FACES", "drop triangles by their facing (default auto: the backs of glTF's "
                        "single-sided materials)",
     PER_VIEW, CLI_CHOICE, AT(frame.cull), .choices = culls, .synonyms = other_culls},
    {"--front-face", "WINDING", "which faces are front faces (default ccw)",
     PER_VIEW, CLI_CHOICE, AT(frame.front_face), .choices = windings, .synonyms = other_windings},
    {"--clipper", "KIND", "vector code, plain Sutherland-Hodgman, or no cutting (default simd)",
     PER_VIEW, CLI_CHOICE, AT(frame.clipper), .choices = clippers},
    {"--z-clip", "HOW", "near and far cut polygons, test samples or clamp (default geometry)",
     PER_VIEW, CLI_CHOICE, AT(frame.z_clip), .choices = z_clips},
    {"--guard-band", "PX", "how far past the viewport a triangle may reach uncut (default: as far "
                           "as is exact)",
     PER_VIEW, CLI_NUMBERS, AT(frame.guard_band), .count = 1, .range = &not_negative,
     .synonyms = endless},
    {"--subpixel-bits", "N", "the snapping grid, 0 to 8 (default 8)",
     PER_VIEW, CLI_INTEGER, AT(frame.subpixel_bits), .range = &bits},
    {"--interpolation", "HOW", "of colours and texture coordinates (default perspective)",
     PER_VIEW, CLI_CHOICE, AT(frame.interpolation), .choices = interpolations,
     .synonyms = other_interpolations},
    {"--clip-plane", "A,B,C,D", "keep Ax + By + Cz + D >= 0, in world space; up to 8 times",
     PER_VIEW, CLI_PLANE, AT(frame.clip_planes), COUNTED_BY(frame.clip_plane_count)},
    {"--cull-plane", "A,B,C,D", "drop primitives wholly on its negative side; up to 8 times",
     PER_VIEW, CLI_PLANE, AT(frame.cull_planes), COUNTED_BY(frame.cull_plane_count)},
    {"--cap", NULL, "close solids where clip planes cut them",
     PER_VIEW, CLI_SWITCH, AT(frame.cap)},
    {"--cap-color", "COLOR", "the colour of those faces (default: from each solid)",
     PER_VIEW, CLI_RGBA, AT(frame.cap_color), .synonyms = other_colors, .choices = cap_colors},
    {"--observer", "X,Y,Z", "draw, from this point, the camera's frustum and what it kept",
     PER_VIEW, CLI_NUMBERS, AT(observer), .count = 3},
    {"--observer-target", "X,Y,Z", "the point that the observer looks at (default: all of it)",
     PER_VIEW, CLI_NUMBERS, AT(observer_target), .count = 3},
    {"--trace-face", "N", "print that face's way through every stage",
     PER_VIEW, CLI_INTEGER, AT(trace_face), .range = &ordinal},
    {"--isa", "NAME", "the instruction set; each gives the same bytes (default best)",
     LOADING, CLI_CHOICE, AT(renderer.isa), .choices = isas, .synonyms = other_isas},
    {"--threads", "N", "any number gives the same bytes (default: the CPUs that may be used)",
     LOADING, CLI_INTEGER, AT(renderer.threads), .range = &threads, .synonyms = automatic},

    {"--shard", "K/N", "render every Nth pair of scene and view, from the Kth, counting from 0",
     RENDER, CLI_SHARD, AT(shard), .range = &ordinal, .heading = "Batches"},
    {"--shard-by", "UNIT", "what --shard deals out (default view)",
     RENDER, CLI_CHOICE, AT(shard_by), .choices = shard_units, .synonyms = other_shard_units},
    {"--list", "FILE", "more models, one path a line",
     LOADING, CLI_FILE, AT(list)},
    {"--skip-existing", NULL, "leave out the views whose files are all there",
     RENDER, CLI_SWITCH, AT(skip_existing)},
    {"--rounds", "N", "times that every view is drawn after warming up (default 5)",
     BENCH, CLI_INTEGER, AT(rounds), .range = &repeats},

    {"--strict", NULL, "make warnings errors",
     LOADING, CLI_SWITCH, AT(load.strict), .heading = "Reading"},
    {"--together", NULL, "all the models in one picture",
     LOADING, CLI_SWITCH, AT(together)},
    {"--normalize", NULL, "centre the model on the origin, and scale its longest side to 1",
     LOADING, CLI_SWITCH, AT(load.normalize)},
    {"--confine", "DIR", "read no part of a model from outside this folder",
     LOADING, CLI_FOLDER, AT(load.confine)},
    {"--max-file-bytes", "N", "refuse a larger file, after gunzip (default 64G)",
     LOADING, CLI_LIMIT, AT(load.max_file_bytes)},
    {"--max-line-bytes", "N", "refuse a longer line (default 64M)",
     LOADING, CLI_LIMIT, AT(load.max_line_bytes)},
    {"--max-polygon-corners", "N", "refuse a polygon with more (default 1M)",
     LOADING, CLI_LIMIT, AT(load.max_polygon_corners)},
    {"--max-triangles", "N", "refuse a model with more (default 500 million)",
     LOADING, CLI_LIMIT, AT(load.max_triangles)},
    {"--max-vertices", "N", "refuse a model with more (default 1000 million)",
     LOADING, CLI_LIMIT, AT(load.max_vertices)},
    {"--max-texture-side", "N", "refuse a wider or higher texture (default 16384)",
     LOADING, CLI_LIMIT, AT(load.max_texture_side)},
    {"--max-texture-bytes", "N", "refuse textures that decode to more in all (default 8G)",
     LOADING, CLI_LIMIT, AT(load.max_texture_bytes)},
    {"--max-instances", "N", "refuse a model that places more copies of meshes (default 1M)",
     LOADING, CLI_LIMIT, AT(load.max_instances)},
    {"--max-expanded-bytes", "N", "refuse a glTF model whose arrays take more, beyond 256 times "
                                  "the size of its files (default 256M)",
     LOADING, CLI_LIMIT, AT(load.max_expanded_bytes)},

    {"--stats", NULL, "print each stage's counts and time",
     HEADLESS | VIEW, CLI_SWITCH, AT(stats), .heading = "Reports"},
    {"--json", NULL, "report in JSON on standard output, one object a line",
     HEADLESS | INFO | STAGES, CLI_SWITCH, AT(json)},
    {"--quiet", NULL, "print no warnings and no progress",
     LOADING, CLI_SWITCH, AT(quiet), .alias = "-q"},
    {"--help", NULL, "print the commands and options",
     EVERY, CLI_SWITCH, AT(help), .alias = "-h"},
    {"--version", NULL, "print the version and this CPU's instruction sets",
     EVERY, CLI_SWITCH, AT(version)},
    {0},
};
// clang-format on

const size_t cli_option_count = sizeof cli_options / sizeof *cli_options - 1;
_Static_assert(sizeof cli_options / sizeof *cli_options <= CLI_MAX_OPTIONS, "settings.given");
_Static_assert(sizeof(gb_shading) == sizeof(int), "a choice's value is copied into its enum");

void cli_settings_defaults(cli_settings *settings) {
    *settings = (cli_settings){.size = {1280, 720},
                               .observer = {NAN, NAN, NAN},
                               .observer_target = {NAN, NAN, NAN},
                               .trace_face = -1,
                               .time = NAN,
                               .posed_animation = GB_NO_ANIMATION,
                               .depth_scale = 1000,
                               .shard = {0, 1},
                               .rounds = 5};
    for (int i = 0; i < 16; i++) settings->matrix[i] = NAN;
    gb_camera_defaults(&settings->camera, sizeof settings->camera);
    gb_frame_defaults(&settings->frame, sizeof settings->frame);
    settings->frame.cull = GB_CULL_AUTO;
    gb_renderer_desc_defaults(&settings->renderer, sizeof settings->renderer);
    gb_load_options_defaults(&settings->load, sizeof settings->load);
}

const cli_option *cli_find_option(const char *name, size_t length) {
    for (const cli_option *option = cli_options; option->name; option++) {
        const char *alias = option->alias;
        if (cli_is_word(option->name, name, length)) return option;
        if (alias && strlen(alias) == length && !memcmp(alias, name, length)) return option;
    }
    return NULL;
}

bool cli_given(const cli_settings *settings, const char *option) {
    const cli_option *row = cli_find_option(option, strlen(option));
    return row && settings->given[row - cli_options];
}

const cli_choice *cli_choices(const char *option) {
    const cli_option *row = cli_find_option(option, strlen(option));
    return row ? row->choices : NULL;
}

const char *cli_choice_name(const char *option, int value) {
    const cli_choice *choice = cli_choices(option);
    while (choice && choice->name && choice->value != value) choice++;
    return choice ? choice->name : NULL;
}
