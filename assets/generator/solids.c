// Writes tubes as OBJ polygons. There are no normals: the loader smooths what is curved.
#include "demo.h"

#include <stdlib.h>

// Where a tube's vertices and texture coordinates start in the file.
typedef struct placement {
    const tube *solid;
    int first_vertex, first_texcoord;
} placement;

typedef struct grid_point {
    int ring, side;
} grid_point;

enum { MAX_SIDES = 256 };

static void add_corners(model *scene, const tube *solid) {
    for (int ring = 0; ring < solid->rings; ring++)
        for (int side = 0; side <= solid->sides; side++) {
            const corner at = solid->corner_at(solid, ring, side);
            if (solid->textured) {
                (void)fprintf(scene->obj, "vt %.4f %.4f\n", at.u, at.v);
                scene->texcoord_count++;
            }
            if (side == solid->sides) continue;
            const vec3 p = at.position;
            (void)fprintf(scene->obj, "v %.4f %.4f %.4f\n", p.x, p.y, p.z);
            scene->vertex_count++;
        }
}

static int vertex_at(const placement *place, grid_point point) {
    const tube *solid = place->solid;
    return place->first_vertex + point.ring % solid->rings * solid->sides +
           point.side % solid->sides;
}

static void add_polygon(model *scene, const placement *place, const grid_point *points, int count) {
    const tube *solid = place->solid;
    (void)fputc('f', scene->obj);
    for (int i = 0; i < count; i++) {
        const int texcoord = points[i].ring % solid->rings * (solid->sides + 1) + points[i].side;
        (void)fprintf(scene->obj, " %d", vertex_at(place, points[i]) + 1);
        if (solid->textured) (void)fprintf(scene->obj, "/%d", place->first_texcoord + texcoord + 1);
    }
    (void)fputc('\n', scene->obj);
}

static void add_caps(model *scene, const placement *place) {
    const int sides = place->solid->sides;
    grid_point start[MAX_SIDES], end[MAX_SIDES];
    for (int side = 0; side < sides; side++) {
        start[side] = (grid_point){0, sides - 1 - side};
        end[side] = (grid_point){place->solid->rings - 1, side};
    }
    add_polygon(scene, place, start, sides);
    add_polygon(scene, place, end, sides);
}

void add_tube(model *scene, const tube *solid) {
    if (solid->sides > MAX_SIDES) {
        (void)fputs("make-demo: the scene has outgrown MAX_SIDES\n", stderr);
        exit(1);
    }
    const placement place = {solid, scene->vertex_count, scene->texcoord_count};
    add_corners(scene, solid);
    (void)fprintf(scene->obj, "usemtl %s\n", solid->material);
    for (int ring = 0; ring < solid->rings - !solid->loops; ring++)
        for (int side = 0; side < solid->sides; side++) {
            const grid_point quad[] = {
                {ring, side}, {ring, side + 1}, {ring + 1, side + 1}, {ring + 1, side}};
            add_polygon(scene, &place, quad, 4);
        }
    if (!solid->loops) add_caps(scene, &place);
}
