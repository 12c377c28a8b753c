// The peer: headlight shading through OpenGL, written to be fast there. Everything is uploaded
// once, vertices are indexed, there is one draw call a material, and each material gets the least
// shader that it needs, so only cut-outs pay for `discard`.
#include "race.h"

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

enum { TEXTURED = 1, COLORED = 2, CUT_BY_ALPHA = 4, CUT_BY_MAP = 8, VARIANTS = 16 };

static const char vertex_source[] = "uniform mat4 to_clip;\n"
                                    "layout(location = 0) in vec3 position;\n"
                                    "layout(location = 1) in vec3 normal;\n"
                                    "layout(location = 2) in vec2 texcoord;\n"
                                    "layout(location = 3) in vec3 color;\n"
                                    "uniform vec3 plain;\n"
                                    "out vec3 n;\n"
                                    "#if TEXTURED || CUT_BY_MAP\n out vec2 uv;\n#endif\n"
                                    "#if COLORED\n out vec3 tint;\n#endif\n"
                                    "void main() {\n"
                                    "    gl_Position = to_clip * vec4(position, 1);\n"
                                    "    n = normal;\n"
                                    "#if TEXTURED || CUT_BY_MAP\n uv = texcoord;\n#endif\n"
                                    "#if COLORED\n tint = color.r < 0 ? plain : color;\n#endif\n"
                                    "}\n";

static const char fragment_source[] =
    "uniform vec3 plain, light;\n"
    "uniform vec4 color_place, cutout_place, cutout_weights;\n"
    "uniform sampler2D color_map, cutout_map;\n"
    "in vec3 n;\n"
    "#if TEXTURED || CUT_BY_MAP\n in vec2 uv;\n#endif\n"
    "#if COLORED\n in vec3 tint;\n#endif\n"
    "out vec4 pixel;\n"
    "void main() {\n"
    "    vec4 base = vec4(plain, 1);\n"
    "#if COLORED\n base.rgb = tint;\n#endif\n"
    "#if TEXTURED\n base = texture(color_map, uv * color_place.xy + color_place.zw);\n#endif\n"
    "#if CUT_BY_MAP\n"
    "    base.a = dot(texture(cutout_map, uv * cutout_place.xy + cutout_place.zw), "
    "cutout_weights);\n"
    "#endif\n"
    "#if CUT_BY_ALPHA || CUT_BY_MAP\n if (base.a < 0.5) discard;\n#endif\n"
    "    pixel = vec4(base.rgb * (0.2 + 0.8 * abs(dot(normalize(n), light))), 1);\n"
    "}\n";

static struct {
    const peer_scene *scene;
    GLuint programs[VARIANTS], buffers[2], samplers[2], *textures;
} gl;

static void attach_shader(GLuint program, GLenum stage, const char *body, int variant) {
    char heading[160], log[1000];
    (void)snprintf(heading, sizeof heading,
                   "#version 330\n#define TEXTURED %d\n#define COLORED %d\n"
                   "#define CUT_BY_ALPHA %d\n#define CUT_BY_MAP %d\n",
                   variant & TEXTURED, variant & COLORED, variant & CUT_BY_ALPHA,
                   variant & CUT_BY_MAP);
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

static void add_attachment(GLenum attachment, GLenum format, const settings *how) {
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorage(GL_RENDERBUFFER, format, (GLsizei)how->width, (GLsizei)how->height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
}

const char *llvmpipe_start(const settings *how) {
    open_context(how->threads);
    const char *name = (const char *)glGetString(GL_RENDERER);
    if (!strstr(name, "llvmpipe")) give_up(name, "this is not llvmpipe");
    GLuint framebuffer, vertex_array;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    add_attachment(GL_COLOR_ATTACHMENT0, GL_RGBA8, how);
    add_attachment(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F, how);
    glGenVertexArrays(1, &vertex_array);
    glBindVertexArray(vertex_array);
    glViewport(0, 0, (GLsizei)how->width, (GLsizei)how->height);
    glClearColor(0, 0, 0, 1);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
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

static void upload_geometry(const peer_scene *scene) {
    glGenBuffers(2, gl.buffers);
    glBindBuffer(GL_ARRAY_BUFFER, gl.buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(scene->vertex_count * sizeof(peer_vertex)),
                 scene->vertices, GL_STATIC_DRAW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, gl.buffers[1]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(scene->index_count * 4), scene->indices,
                 GL_STATIC_DRAW);
    const size_t offsets[] = {offsetof(peer_vertex, position), offsetof(peer_vertex, normal),
                              offsetof(peer_vertex, texcoord), offsetof(peer_vertex, color)};
    for (GLuint i = 0; i < COUNT(offsets); i++) {
        const void *offset = (const void *)offsets[i]; // NOLINT(performance-no-int-to-ptr)
        glVertexAttribPointer(i, i == 2 ? 2 : 3, GL_FLOAT, GL_FALSE, sizeof(peer_vertex), offset);
        glEnableVertexAttribArray(i);
    }
}

void llvmpipe_load(const peer_scene *scene) {
    gl.scene = scene;
    upload_geometry(scene);
    gl.textures = resize(NULL, scene->texture_count, sizeof *gl.textures);
    glGenTextures((GLsizei)scene->texture_count, gl.textures);
    for (size_t i = 0; i < scene->texture_count; i++) {
        const peer_texture *texture = &scene->textures[i];
        glBindTexture(GL_TEXTURE_2D, gl.textures[i]);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, (GLsizei)texture->width, (GLsizei)texture->height,
                     0, GL_RGBA, GL_UNSIGNED_BYTE, texture->texels);
        glGenerateMipmap(GL_TEXTURE_2D);
    }
    if (glGetError() != GL_NO_ERROR) give_up("llvmpipe", "it cannot hold this scene or picture");
}

void llvmpipe_unload(void) {
    glDeleteBuffers(2, gl.buffers);
    glDeleteTextures((GLsizei)gl.scene->texture_count, gl.textures);
    free(gl.textures);
}

static const peer_texture *bind_map(const gb_map *map, GLuint unit) {
    for (size_t i = 0; gl.scene->has_texcoords && i < gl.scene->texture_count; i++)
        if (gl.scene->textures[i].original == map->texture) {
            glActiveTexture(GL_TEXTURE0 + unit);
            glBindTexture(GL_TEXTURE_2D, gl.textures[i]);
            glBindSampler(unit, gl.samplers[map->clamp]);
            return &gl.scene->textures[i];
        }
    return NULL;
}

// The rows were uploaded from the top, so v turns over.
static void set_place(GLuint program, const char *name, const gb_map *map) {
    glUniform4f(glGetUniformLocation(program, name), map->scale[0], -map->scale[1], map->offset[0],
                1 - map->offset[1]);
}

static void draw_batch(const peer_batch *batch, const float to_clip[16], const float light[3]) {
    const gb_material *material = &batch->material;
    const peer_texture *color = bind_map(&material->color_map, 0);
    const peer_texture *cutout = bind_map(&material->cutout_map, 1);
    const int base = color ? TEXTURED : gl.scene->has_colors ? COLORED : 0;
    const GLuint program = use_program(base | (cutout                      ? CUT_BY_MAP
                                               : color && color->has_holes ? CUT_BY_ALPHA
                                                                           : 0));
    glUniformMatrix4fv(glGetUniformLocation(program, "to_clip"), 1, GL_TRUE, to_clip);
    glUniform3fv(glGetUniformLocation(program, "light"), 1, light);
    glUniform3fv(glGetUniformLocation(program, "plain"), 1, material->color);
    set_place(program, "color_place", &material->color_map);
    if (cutout) {
        const float grey = cutout->has_alpha ? 0 : 1.0f / 3;
        glUniform1i(glGetUniformLocation(program, "cutout_map"), 1);
        glUniform4f(glGetUniformLocation(program, "cutout_weights"), grey, grey, grey,
                    cutout->has_alpha);
        set_place(program, "cutout_place", &material->cutout_map);
    }
    const void *offset =
        (const void *)(4 * batch->first_index); // NOLINT(performance-no-int-to-ptr)
    glDrawElements(GL_TRIANGLES, (GLsizei)batch->index_count, GL_UNSIGNED_INT, offset);
}

void llvmpipe_draw(const gb_view *view, const double transform[16]) {
    double product[16] = {0};
    float to_clip[16], light[3];
    for (int i = 0; i < 16; i++)
        for (int k = 0; k < 4; k++)
            product[i] += view->world_to_clip[i / 4 * 4 + k] * transform[k * 4 + i % 4];
    for (int i = 0; i < 16; i++) // OpenGL's z runs from -w
        to_clip[i] = (float)(i / 4 == 2 ? 2 * product[i] - product[i + 4] : product[i]);
    for (int k = 0; k < 3; k++) light[k] = (float)view->camera_to_world[4 * k + 2];
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (size_t i = 0; i < gl.scene->batch_count; i++)
        if (gl.scene->batches[i].index_count) draw_batch(&gl.scene->batches[i], to_clip, light);
    glFinish();
}

void llvmpipe_read(const settings *how, uint8_t *pixels) {
    glReadPixels(0, 0, (GLsizei)how->width, (GLsizei)how->height, GL_RGBA, GL_UNSIGNED_BYTE,
                 pixels);
}
