// The demo scene: a knot, a vase, a lantern and some balls in a round court with an arcade.
// Writes demo.obj, sky.jpg and textures/ in the current folder.
#include "demo.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

// ---- Turned solids

typedef struct profile_point {
    double radius, height;
} profile_point;

typedef struct turning {
    const profile_point *profile; // from the bottom up
    int count;
    int steps; // rings from point to point; with more than one, the profile is a B-spline
    vec3 foot;
    double size;
} turning;

static profile_point profile_at(const turning *shape, int ring) {
    if (shape->steps == 1) return shape->profile[ring];
    const double t = (double)(ring % shape->steps) / shape->steps, s = 1 - t;
    const double weights[] = {s * s * s, 4 - 3 * t * t * (1 + s), 4 - 3 * s * s * (1 + t),
                              t * t * t};
    profile_point sum = {0};
    for (int k = 0; k < 4; k++) {
        const int index =
            (int)fmin(fmax(floor(ring / (double)shape->steps) + k - 1, 0), shape->count - 1);
        sum.radius += shape->profile[index].radius * weights[k] / 6;
        sum.height += shape->profile[index].height * weights[k] / 6;
    }
    return sum;
}

static corner turned_corner(const tube *solid, int ring, int side) {
    const turning *shape = solid->shape;
    const profile_point point = profile_at(shape, ring);
    const double u = (double)side / solid->sides;
    const vec3 offset = {-point.radius * sin(u * TAU), point.height, -point.radius * cos(u * TAU)};
    return (corner){add(shape->foot, scale(offset, shape->size)), u, ring / (solid->rings - 1.0)};
}

static void add_turned(model *scene, const char *material, bool textured, int sides,
                       turning shape) {
    const int rings = (shape.count - 1) * shape.steps + 1;
    add_tube(scene, &(tube){material, rings, sides, false, textured, turned_corner, &shape});
}

// A negative radius turns the ball inside out, as the inner wall of a hollow one.
static void add_ball(model *scene, const char *material, bool textured, vec3 centre,
                     double radius) {
    profile_point arc[21];
    for (int i = 0; i < COUNT(arc); i++) {
        const double angle = TAU / 2 * (i + 0.25) / (COUNT(arc) - 0.5);
        arc[i] = (profile_point){sin(angle), -cos(angle)};
    }
    add_turned(scene, material, textured, 40, (turning){arc, COUNT(arc), 1, centre, radius});
}

static corner floor_corner(const tube *solid, int ring, int side) {
    const double angle = TAU * side / solid->sides, x = sin(angle), z = cos(angle);
    const vec3 position = {x * FLOOR_RADIUS, ring ? 0 : -0.3, z * FLOOR_RADIUS};
    return (corner){position, 0.5 + 0.5 * x, 0.5 - 0.5 * z};
}

// ---- The arcade

enum { BAYS = 11, RINGS_PER_BAY = 14 };
#define ARCADE_RADIUS 6.2
#define BAY_ANGLE (TAU / 24)
#define COLUMN_HEIGHT 2.0
#define PIER 0.14 // the share of a bay, at each end, that rests on a column

// `bays` counts from the left end, and `outward` is in metres from the columns' axes.
static vec3 on_arcade(double bays, double outward, double height) {
    const double angle = (bays - BAYS / 2.0) * BAY_ANGLE, radius = ARCADE_RADIUS + outward;
    return (vec3){radius * sin(angle), height, -radius * cos(angle)};
}

static corner wall_corner(int side, double bays, double half_width, double bottom, double top) {
    const double height = side % 4 == 1 || side % 4 == 2 ? top : bottom;
    const double outward = side % 4 < 2 ? -half_width : half_width;
    return (corner){on_arcade(bays, -outward, height), bays * 1.5, (height + outward) * 0.9};
}

// The wall over the columns, whose underside rises and falls in half circles.
static corner arches_corner(const tube *solid, int ring, int side) {
    const int bay = (ring + RINGS_PER_BAY - 1) / RINGS_PER_BAY - 1;
    const double angle = TAU / 2 * (ring - 1 - bay * RINGS_PER_BAY) / (RINGS_PER_BAY - 1);
    const double span = 0.5 - PIER, rise = span * BAY_ANGLE * ARCADE_RADIUS * sin(angle);
    const double bays = ring == solid->rings - 1 ? BAYS + PIER : bay + 0.5 - span * cos(angle);
    return wall_corner(side, bays, 0.22, COLUMN_HEIGHT + rise, 3.0);
}

typedef struct course {
    double half_width, bottom, top;
} course;

static corner course_corner(const tube *solid, int ring, int side) {
    const course *shape = solid->shape;
    const double bays = (BAYS + 0.4) * ring / (solid->rings - 1) - 0.2;
    return wall_corner(side, bays, shape->half_width, shape->bottom, shape->top);
}

static void add_arcade(model *scene) {
    static const profile_point column[] = {{0.25, 0.10},   {0.25, 0.17},
                                           {0.21, 0.175},  {0.21, 0.22},
                                           {0.165, 0.225}, {0.16, 0.80},
                                           {0.135, 1.68},  {0.165, 1.70},
                                           {0.135, 1.73},  {0.15, 1.80},
                                           {0.20, 1.87},   {0.27, 1.91},
                                           {0.32, 1.915},  {0.32, COLUMN_HEIGHT + 0.005}};
    static const course courses[] = {{0.45, -0.1, 0.11}, {0.28, 2.98, 3.07}, {0.36, 3.06, 3.16}};
    for (int i = 0; i <= BAYS; i++)
        add_turned(scene, "limestone", false, 20,
                   (turning){column, COUNT(column), 1, on_arcade(i, 0, 0), 1});
    add_tube(scene,
             &(tube){"bricks", BAYS * RINGS_PER_BAY + 2, 4, false, true, arches_corner, NULL});
    for (int i = 0; i < COUNT(courses); i++)
        add_tube(scene,
                 &(tube){"limestone", 4 * BAYS, 4, false, false, course_corner, &courses[i]});
}

static void add_cypresses(model *scene) {
    static const profile_point tree[] = {{0.02, 0},    {0.03, 0.03}, {0.17, 0.10}, {0.17, 0.35},
                                         {0.10, 0.70}, {0.02, 0.98}, {0.00, 1.00}};
    static const int bays[] = {0, 1, 3, 6, 8, 10};
    for (int i = 0; i < COUNT(bays); i++)
        add_turned(scene, "cypress", false, 16,
                   (turning){tree, COUNT(tree), 2, on_arcade(bays[i] + 0.5, 0.5, -0.02), 1.9});
}

// ---- What stands in the court

static vec3 trefoil(double t) {
    const vec3 p = {sin(t) + 2 * sin(2 * t), cos(t) - 2 * cos(2 * t), 1.15 * sin(3 * t)};
    return add((vec3){0, 1.39, 0}, scale(p, 0.255));
}

static corner knot_corner(const tube *solid, int ring, int side) {
    const double t = TAU * ring / solid->rings, angle = TAU * side / solid->sides;
    const vec3 forward = unit(subtract(trefoil(t + 1e-3), trefoil(t - 1e-3)));
    const vec3 right = unit(cross(forward, (vec3){0, 0, 1})), up = cross(forward, right);
    const vec3 outward = add(scale(right, cos(angle)), scale(up, sin(angle)));
    return (corner){add(trefoil(t), scale(outward, 0.15)), 0, 0};
}

static void add_sculpture(model *scene) {
    static const profile_point plinth[] = {{0.72, -0.01}, {0.72, 0.10}, {0.60, 0.10}, {0.60, 0.16},
                                           {0.50, 0.17},  {0.44, 0.21}, {0.42, 0.27}, {0.42, 0.34},
                                           {0.45, 0.39},  {0.54, 0.42}, {0.54, 0.49}};
    add_turned(scene, "limestone", false, 56, (turning){plinth, COUNT(plinth), 1, {0, 0, 0}, 1});
    add_tube(scene, &(tube){"gold", 180, 20, true, false, knot_corner, NULL});
}

static void add_vase(model *scene, vec3 foot) {
    static const profile_point vase[] = {{0.19, -0.01}, {0.17, 0.04}, {0.16, 0.10}, {0.24, 0.24},
                                         {0.32, 0.39},  {0.36, 0.54}, {0.34, 0.69}, {0.24, 0.80},
                                         {0.11, 0.86},  {0.09, 0.97}, {0.12, 1.08}, {0.21, 1.15},
                                         {0.13, 1.16},  {0.07, 1.05}, {0.05, 0.98}};
    add_turned(scene, "porcelain", true, 40, (turning){vase, COUNT(vase), 3, foot, 1.25});
}

static void add_lantern(model *scene, vec3 centre) {
    add_ball(scene, "fretwork", true, centre, centre.y);
    add_ball(scene, "fretwork", true, centre, 0.012 - centre.y);
    add_ball(scene, "flame", false, centre, centre.y / 2);
}

static void add_court(model *scene) {
    (void)fputs("# Written by generator/courtyard.c.\nmtllib demo.mtl\no floor\n", scene->obj);
    add_tube(scene, &(tube){"floor", 2, 96, false, true, floor_corner, NULL});
    (void)fputs("o arcade\n", scene->obj);
    add_arcade(scene);
    (void)fputs("o cypresses\n", scene->obj);
    add_cypresses(scene);
    (void)fputs("o sculpture\n", scene->obj);
    add_sculpture(scene);
    (void)fputs("o vase\n", scene->obj);
    add_vase(scene, (vec3){-1.75, 0, 0.75});
    (void)fputs("o lantern\n", scene->obj);
    add_lantern(scene, (vec3){1.85, 0.5, 0.35});
    (void)fputs("o balls\n", scene->obj);
    add_ball(scene, "glass", false, (vec3){1.0, 0.27, 1.65}, 0.27);
    add_ball(scene, "glass", false, (vec3){1.0, 0.27, 1.65}, -0.25);
    add_ball(scene, "lacquer", false, (vec3){-0.7, 0.2, 1.75}, 0.2);
}

int main(void) {
    model scene = {.obj = fopen("demo.obj", "w")};
    if (scene.obj) {
        add_court(&scene);
        if (fclose(scene.obj) == 0 && paint_textures()) return 0;
    }
    perror("make-demo");
    return 1;
}
