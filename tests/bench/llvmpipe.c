// The peer: the same frames through OpenGL, written to be fast there.
// - What does not move is uploaded once, indexed, and with only the attributes that are used.
// - Each material gets one draw call and the least shader that it needs, so only cut-outs pay for
//   `discard`, and depth alone has no colour buffer and no attribute but positions.
// - Instances are culled to the view and sorted on the CPU, and drawn a mesh at a time, near first.
// - Translucent ones are drawn far first. Their own triangles are not sorted, so the order is
// rough.
#include "race.h"

#include <math.h>

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

// The bits that choose a shader.
enum {
    TEXTURED = 1,
    COLORED = 2,
    CUT_BY_ALPHA = 4,
    CUT_BY_MAP = 8,
    INSTANCED = 16,
    SHADED = 32,
    VARIANTS = 64
};

static const char vertex_source[] =
    "uniform mat4 to_clip;\n"
    "uniform vec4 plain;\n"
    "layout(location = 0) in vec3 position;\n"
    "layout(location = 1) in vec3 normal;\n"
    "layout(location = 2) in vec2 texcoord;\n"
    "layout(location = 3) in vec3 color;\n"
    "layout(location = 4) in mat3x4 to_world;\n"
    "#if SHADED\n out vec3 n;\n#endif\n"
    "#if TEXTURED || CUT_BY_MAP\n out vec2 uv;\n#endif\n"
    "#if COLORED\n out vec3 tint;\n#endif\n"
    "#if INSTANCED\n#define PLACED(v, w) (vec4(v, w) * to_world)\n"
    "#else\n#define PLACED(v, w) v\n#endif\n"
    "void main() {\n"
    "    gl_Position = to_clip * vec4(PLACED(position, 1), 1);\n"
    "#if SHADED\n n = PLACED(normal, 0);\n#endif\n"
    "#if TEXTURED || CUT_BY_MAP\n uv = texcoord;\n#endif\n"
    "#if COLORED\n tint = color.r < 0 ? plain.rgb : color;\n#endif\n"
    "}\n";

static const char fragment_source[] =
    "uniform vec3 light;\n"
    "uniform vec4 plain, color_place, cutout_place, cutout_weights;\n"
    "uniform sampler2D color_map, cutout_map;\n"
    "#if SHADED\n in vec3 n;\n#endif\n"
    "#if TEXTURED || CUT_BY_MAP\n in vec2 uv;\n#endif\n"
    "#if COLORED\n in vec3 tint;\n#endif\n"
    "out vec4 pixel;\n"
    "void main() {\n"
    "    vec4 base = plain;\n"
    "#if COLORED\n base.rgb = tint;\n#endif\n"
    "#if TEXTURED\n base = texture(color_map, uv * color_place.xy + color_place.zw);\n#endif\n"
    "#if CUT_BY_MAP\n"
    "    base.a = dot(texture(cutout_map, uv * cutout_place.xy + cutout_place.zw), "
    "cutout_weights);\n"
    "#endif\n"
    "#if CUT_BY_ALPHA || CUT_BY_MAP\n if (base.a < 0.5) discard;\n#endif\n"
    "#if SHADED\n base.rgb *= 0.2 + 0.8 * abs(dot(normalize(n), light));\n#endif\n"
    "#if SHADED || COLORED\n pixel = vec4(base.rgb, plain.a);\n#endif\n"
    "}\n";

// A draw that may be in view.
typedef struct instance {
    float rows[3][4];
    uint32_t mesh;
    float distance;
} instance;

typedef struct sort_key {
    uint64_t key;
    uint32_t instance;
} sort_key;

static struct {
    const course *scene;
    GLsizei width, height;
    GLuint programs[VARIANTS], samplers[2], *textures, attachments[2];
    GLuint arrays[MOST_MESHES], vertices[MOST_MESHES], indices[MOST_MESHES], placements;
    instance *seen, *sorted;
    sort_key *keys;
    float to_clip[16], light[3];
} gl;

// ---- Starting

static void attach_shader(GLuint program, GLenum stage, const char *body, int variant) {
    char heading[200], log[1000];
    (void)snprintf(heading, sizeof heading,
                   "#version 330\n#define TEXTURED %d\n#define COLORED %d\n"
                   "#define CUT_BY_ALPHA %d\n#define CUT_BY_MAP %d\n"
                   "#define INSTANCED %d\n#define SHADED %d\n",
                   variant & TEXTURED, variant & COLORED, variant & CUT_BY_ALPHA,
                   variant & CUT_BY_MAP, variant & INSTANCED, variant & SHADED);
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 2, (const char *[]){heading, body}, NULL);
    glCompileShader(shader);
    GLint compiled = 0;
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    if (!compiled) give_up("a shader", log);
    glAttachShader(program, shader);
}

static GLuint use_program(int variant) {
    if (!gl.programs[variant]) {
        gl.programs[variant] = glCreateProgram();
        attach_shader(gl.programs[variant], GL_VERTEX_SHADER, vertex_source, variant);
        attach_shader(gl.programs[variant], GL_FRAGMENT_SHADER, fragment_source, variant);
        glLinkProgram(gl.programs[variant]);
    }
    glUseProgram(gl.programs[variant]);
    return gl.programs[variant];
}

static void open_context(uint32_t threads) {
    char count[16];
    (void)snprintf(count, sizeof count, "%u", threads > 1 ? threads : 0); // 0: the caller's alone
    setenv("LP_NUM_THREADS", count, 1);
    setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
    setenv("GALLIUM_DRIVER", "llvmpipe", 1);
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API))
        give_up("EGL", "there is no surfaceless display; is Mesa installed?");
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
    if (!context || !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        give_up("EGL", "there is no OpenGL 3.3");
}

const char *llvmpipe_start(const settings *how) {
    open_context(how->threads);
    const char *name = (const char *)glGetString(GL_RENDERER);
    if (!strstr(name, "llvmpipe")) give_up(name, "this is not llvmpipe");
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glGenSamplers(2, gl.samplers);
    for (int clamp = 0; clamp < 2; clamp++) {
        glSamplerParameteri(gl.samplers[clamp], GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
        glSamplerParameteri(gl.samplers[clamp], GL_TEXTURE_WRAP_S,
                            clamp ? GL_CLAMP_TO_EDGE : GL_REPEAT);
        glSamplerParameteri(gl.samplers[clamp], GL_TEXTURE_WRAP_T,
                            clamp ? GL_CLAMP_TO_EDGE : GL_REPEAT);
    }
    return name;
}

// ---- Loading

static void attach(GLuint buffer, GLenum attachment, GLenum format, bool wanted) {
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    if (wanted) glRenderbufferStorage(GL_RENDERBUFFER, format, gl.width, gl.height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, wanted ? buffer : 0);
}

static void set_state(const course *scene) {
    const bool blends = scene->look == BLENDED, has_color = scene->look != DEPTH_ALONE;
    glGenRenderbuffers(2, gl.attachments);
    attach(gl.attachments[0], GL_COLOR_ATTACHMENT0, GL_RGBA8, has_color);
    attach(gl.attachments[1], GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F, !blends);
    glDrawBuffer(has_color ? GL_COLOR_ATTACHMENT0 : GL_NONE);
    glReadBuffer(has_color ? GL_COLOR_ATTACHMENT0 : GL_NONE);
    glViewport(0, 0, gl.width, gl.height);
    glClearColor(0, 0, 0, blends ? 0 : 1);
    (blends ? glEnable : glDisable)(GL_BLEND);
    (blends ? glDisable : glEnable)(GL_DEPTH_TEST);
    (scene->two_sided ? glDisable : glEnable)(GL_CULL_FACE);
}

static const void *as_offset(size_t bytes) {
    return (const void *)bytes; // NOLINT(performance-no-int-to-ptr)
}

static bool is_shaded(void) { return gl.scene->look == LIT || gl.scene->look == BLENDED; }

// Positions and normals alone come out as an array of moving_vertex.
static void upload_vertices(const peer_mesh *mesh) {
    const size_t offsets[] = {offsetof(peer_vertex, position), offsetof(peer_vertex, normal),
                              offsetof(peer_vertex, texcoord), offsetof(peer_vertex, color)};
    const size_t sizes[] = {12, is_shaded() ? 12 : 0, mesh->has_texcoords ? 8 : 0,
                            mesh->has_colors ? 12 : 0};
    const size_t stride = sizes[0] + sizes[1] + sizes[2] + sizes[3];
    char *packed = resize(NULL, mesh->vertex_count, stride);
    for (size_t k = 0, place = 0; k < COUNT(sizes); place += sizes[k++]) {
        if (!sizes[k]) continue;
        for (size_t i = 0; i < mesh->vertex_count; i++)
            memcpy(packed + i * stride + place, (const char *)&mesh->vertices[i] + offsets[k],
                   sizes[k]);
        glVertexAttribPointer((GLuint)k, (GLint)(sizes[k] / 4), GL_FLOAT, GL_FALSE, (GLsizei)stride,
                              as_offset(place));
        glEnableVertexAttribArray((GLuint)k);
    }
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(mesh->vertex_count * stride), packed,
                 gl.scene->poses[0] ? GL_STREAM_DRAW : GL_STATIC_DRAW);
    free(packed);
}

static void upload_meshes(void) {
    glGenVertexArrays(MOST_MESHES, gl.arrays);
    glGenBuffers(MOST_MESHES, gl.vertices);
    glGenBuffers(MOST_MESHES, gl.indices);
    glGenBuffers(1, &gl.placements);
    for (size_t i = 0; i < captured.mesh_count; i++) {
        const peer_mesh *mesh = &captured.meshes[i];
        glBindVertexArray(gl.arrays[i]);
        glBindBuffer(GL_ARRAY_BUFFER, gl.vertices[i]);
        upload_vertices(mesh);
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, gl.indices[i]);
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(mesh->index_count * 4), mesh->indices,
                     GL_STATIC_DRAW);
    }
}

static void upload_textures(void) {
    gl.textures = resize(NULL, captured.texture_count, sizeof *gl.textures);
    glGenTextures((GLsizei)captured.texture_count, gl.textures);
    for (size_t i = 0; i < captured.texture_count; i++) {
        const peer_texture *texture = &captured.textures[i];
        glBindTexture(GL_TEXTURE_2D, gl.textures[i]);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, (GLsizei)texture->width, (GLsizei)texture->height,
                     0, GL_RGBA, GL_UNSIGNED_BYTE, texture->texels);
        glGenerateMipmap(GL_TEXTURE_2D);
    }
}

void llvmpipe_load(const course *scene, uint32_t width, uint32_t height) {
    gl.scene = scene;
    gl.width = (GLsizei)width;
    gl.height = (GLsizei)height;
    gl.seen = resize(NULL, scene->draw_count, sizeof *gl.seen);
    gl.sorted = resize(NULL, scene->draw_count, sizeof *gl.sorted);
    gl.keys = resize(NULL, scene->draw_count, sizeof *gl.keys);
    set_state(scene);
    upload_meshes();
    upload_textures();
    if (glGetError() != GL_NO_ERROR) give_up("llvmpipe", "it cannot hold this scene or picture");
}

void llvmpipe_unload(void) {
    if (glGetError() != GL_NO_ERROR) give_up("llvmpipe", "it refused to draw this scene");
    glDeleteVertexArrays(MOST_MESHES, gl.arrays);
    glDeleteBuffers(MOST_MESHES, gl.vertices);
    glDeleteBuffers(MOST_MESHES, gl.indices);
    glDeleteBuffers(1, &gl.placements);
    glDeleteRenderbuffers(2, gl.attachments);
    glDeleteTextures((GLsizei)captured.texture_count, gl.textures);
    free(gl.textures);
    free(gl.seen);
    free(gl.sorted);
    free(gl.keys);
}

// ---- Drawing a mesh

static const peer_texture *bind_map(const peer_mesh *mesh, const gb_map *map, GLuint unit) {
    for (size_t i = 0; mesh->has_texcoords && i < captured.texture_count; i++)
        if (captured.textures[i].original == map->texture) {
            glActiveTexture(GL_TEXTURE0 + unit);
            glBindTexture(GL_TEXTURE_2D, gl.textures[i]);
            glBindSampler(unit, gl.samplers[map->clamp]);
            return &captured.textures[i];
        }
    return NULL;
}

// The rows were uploaded from the top, so v turns over.
static void set_place(GLuint program, const char *name, const gb_map *map) {
    glUniform4f(glGetUniformLocation(program, name), map->scale[0], -map->scale[1], map->offset[0],
                1 - map->offset[1]);
}

static void use_material(const peer_mesh *mesh, const gb_material *material) {
    const peer_texture *color = bind_map(mesh, &material->color_map, 0);
    const peer_texture *cutout = bind_map(mesh, &material->cutout_map, 1);
    const int base = color ? TEXTURED : mesh->has_colors ? COLORED : 0;
    const int holes = cutout ? CUT_BY_MAP : color && color->has_holes ? CUT_BY_ALPHA : 0;
    const GLuint program = use_program(base | holes | (is_shaded() ? SHADED : 0) |
                                       (gl.scene->draw_count > 1 ? INSTANCED : 0));
    glUniformMatrix4fv(glGetUniformLocation(program, "to_clip"), 1, GL_TRUE, gl.to_clip);
    glUniform3fv(glGetUniformLocation(program, "light"), 1, gl.light);
    glUniform4f(glGetUniformLocation(program, "plain"), material->color[0], material->color[1],
                material->color[2], gl.scene->look == BLENDED ? material->opacity : 1);
    set_place(program, "color_place", &material->color_map);
    if (cutout) {
        const float grey = cutout->has_alpha ? 0 : 1.0f / 3;
        glUniform1i(glGetUniformLocation(program, "cutout_map"), 1);
        glUniform4f(glGetUniformLocation(program, "cutout_weights"), grey, grey, grey,
                    cutout->has_alpha);
        set_place(program, "cutout_place", &material->cutout_map);
    }
}

// Its vertex array must be bound.
static void draw_mesh(const peer_mesh *mesh, size_t copies) {
    if (gl.scene->look == POINTS) {
        gb_material plain;
        gb_material_defaults(&plain, sizeof plain);
        use_material(mesh, &plain);
        glDrawArrays(GL_POINTS, 0, (GLsizei)mesh->vertex_count);
    }
    for (size_t i = 0; i < mesh->batch_count; i++) {
        const peer_batch *batch = &mesh->batches[i];
        if (!batch->index_count) continue;
        use_material(mesh, &batch->material);
        glDrawElementsInstanced(GL_TRIANGLES, (GLsizei)batch->index_count, GL_UNSIGNED_INT,
                                as_offset(4 * batch->first_index), (GLsizei)copies);
    }
}

// ---- Instances

// The view's four sides, with normals of length 1 that point inward.
static void find_sides(const gb_view *view, double sides[4][4]) {
    for (int side = 0; side < 4; side++) {
        const double *row = view->world_to_clip + side / 2 * 4, *w = view->world_to_clip + 12;
        double *plane = sides[side];
        for (int k = 0; k < 4; k++) plane[k] = side % 2 ? w[k] - row[k] : w[k] + row[k];
        const double length = sqrt(plane[0] * plane[0] + plane[1] * plane[1] + plane[2] * plane[2]);
        for (int k = 0; k < 4; k++) plane[k] /= length;
    }
}

static double at_origin_of(const double plane[4], const double *transform) {
    return plane[0] * transform[3] + plane[1] * transform[7] + plane[2] * transform[11] + plane[3];
}

// By their bounding spheres, for transforms that scale evenly. Returns how many.
static size_t find_seen(const gb_view *view) {
    double sides[4][4];
    find_sides(view, sides);
    size_t count = 0;
    for (size_t i = 0; i < gl.scene->draw_count; i++) {
        const double *m = gl.scene->draws[i].transform;
        const peer_mesh *mesh = captured_mesh(gl.scene->draws[i].mesh);
        const double radius = mesh->radius * sqrt(m[0] * m[0] + m[4] * m[4] + m[8] * m[8]);
        bool inside = true;
        for (int side = 0; side < 4; side++) inside &= at_origin_of(sides[side], m) > -radius;
        if (!inside) continue;
        instance *seen = &gl.seen[count++];
        for (int k = 0; k < 12; k++) seen->rows[k / 4][k % 4] = (float)m[k];
        seen->mesh = (uint32_t)(mesh - captured.meshes);
        seen->distance = fmaxf(0, (float)at_origin_of(view->world_to_clip + 12, m));
    }
    return count;
}

static int by_key(const void *a, const void *b) {
    const uint64_t first = ((const sort_key *)a)->key, second = ((const sort_key *)b)->key;
    return (first > second) - (first < second);
}

// The bits of floats that are not negative rise as the floats do.
static void sort_seen(size_t count) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &gl.seen[i].distance, sizeof bits);
        gl.keys[i] = (sort_key){
            gl.scene->look == BLENDED ? ~bits : (uint64_t)gl.seen[i].mesh << 32 | bits, i};
    }
    qsort(gl.keys, count, sizeof *gl.keys, by_key);
    for (size_t i = 0; i < count; i++) gl.sorted[i] = gl.seen[gl.keys[i].instance];
}

static void draw_instances(const gb_view *view) {
    const size_t count = find_seen(view);
    sort_seen(count);
    glBindBuffer(GL_ARRAY_BUFFER, gl.placements);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(count * sizeof(instance)), gl.sorted,
                 GL_STREAM_DRAW);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const uint32_t mesh = gl.sorted[first].mesh;
        while (end < count && gl.sorted[end].mesh == mesh) end++;
        glBindVertexArray(gl.arrays[mesh]);
        for (GLuint row = 0; row < 3; row++) {
            glVertexAttribPointer(4 + row, 4, GL_FLOAT, GL_FALSE, sizeof(instance),
                                  as_offset(first * sizeof(instance) + row * sizeof(float[4])));
            glVertexAttribDivisor(4 + row, 1);
            glEnableVertexAttribArray(4 + row);
        }
        draw_mesh(&captured.meshes[mesh], end - first);
    }
}

// ---- A frame

// A draw that is alone has its transform multiplied in.
static void set_camera(const gb_view *view) {
    const double identity[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    const double *transform = gl.scene->draw_count > 1 ? identity : gl.scene->draws[0].transform;
    double product[16] = {0};
    for (int i = 0; i < 16; i++)
        for (int k = 0; k < 4; k++)
            product[i] += view->world_to_clip[i / 4 * 4 + k] * transform[k * 4 + i % 4];
    for (int i = 0; i < 16; i++) // OpenGL's z runs from -w
        gl.to_clip[i] = (float)(i / 4 == 2 ? 2 * product[i] - product[i + 4] : product[i]);
    for (int k = 0; k < 3; k++) gl.light[k] = (float)view->camera_to_world[4 * k + 2];
}

void llvmpipe_draw(const gb_view *view, const moving_vertex *pose) {
    set_camera(view);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    if (pose) {
        glBindBuffer(GL_ARRAY_BUFFER, gl.vertices[0]);
        glBufferSubData(GL_ARRAY_BUFFER, 0,
                        (GLsizeiptr)(captured.meshes[0].vertex_count * sizeof *pose), pose);
    }
    if (gl.scene->draw_count > 1) {
        draw_instances(view);
    } else {
        glBindVertexArray(gl.arrays[0]);
        draw_mesh(&captured.meshes[0], 1);
    }
    glFinish();
}

void llvmpipe_read(void *pixels) {
    const bool depth = gl.scene->look == DEPTH_ALONE;
    glReadPixels(0, 0, gl.width, gl.height, depth ? GL_DEPTH_COMPONENT : GL_RGBA,
                 depth ? GL_FLOAT : GL_UNSIGNED_BYTE, pixels);
}
