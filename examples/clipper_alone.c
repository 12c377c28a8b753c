// Cuts a textured triangle by the view frustum, with no renderer, and prints what is left.
#include <guardband/clip.h>

#include <stdio.h>

typedef struct vertex {
    float x, y, z, w; // clip space
    float u, v;
} vertex;

int main(void) {
    // The last corner is behind the eye.
    const vertex triangle[3] = {{-1, -1, 1, 2, 0, 0}, {1, -1, 1, 2, 1, 0}, {0, 1, -3, -2, 0.5f, 1}};
    gb_clip_desc desc;
    gb_clip_desc_defaults(&desc, sizeof desc);
    desc.attributes = 2;

    enum { ROOM = 3 + 2 * 6 };
    vertex polygon[ROOM];
    uint32_t corners = 0;
    gb_error error;
    if (gb_clip_polygons(&desc, triangle, 1, 3, polygon, ROOM, &corners, &error) != GB_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (const vertex *p = polygon; p < polygon + corners; p++)
        printf("position %g %g %g %g, texture %g %g\n", p->x, p->y, p->z, p->w, p->u, p->v);
    return 0;
}
