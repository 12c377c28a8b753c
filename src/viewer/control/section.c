// Places the section plane. It always passes through the scene's ball, so it cannot get lost.
#include "section.h"

static int nearest_axis(vector direction) {
    int nearest = 0;
    for (int axis = 1; axis < 3; axis++)
        if (fabs(direction.at[axis]) > fabs(direction.at[nearest])) nearest = axis;
    return nearest;
}

static void place(section *section, int axis, const rig *rig, ball scene) {
    *section = (struct section){.on = true, .placed = true, .point = scene.center};
    section->normal.at[axis] = rig_forward(rig).at[axis] < 0 ? -1 : 1;
}

void section_switch_on(section *section, const rig *rig, ball scene) {
    if (!section->placed) place(section, nearest_axis(rig_forward(rig)), rig, scene);
    section->on = true;
}

void section_next_axis(section *section, const rig *rig, ball scene) {
    place(section, (nearest_axis(section->normal) + 1) % 3, rig, scene);
}

void section_flip(section *section) { section->normal = scaled(section->normal, -1); }

void section_turn(section *section, const rig *rig, spot drag) {
    const vector swung = rotated(section->normal, rig_screen_up(rig), drag.x * PI);
    section->normal = unit(rotated(swung, rig->right, -drag.y * PI));
}

void section_slide(section *section, double steps, ball scene) {
    const double offset = dot(from_to(scene.center, section->point), section->normal);
    const double wanted = clamped(offset + steps * scene.radius / 50, -scene.radius, scene.radius);
    section->point = moved(scene.center, section->normal, wanted);
}

gb_plane section_plane(const section *section) {
    const double *const normal = section->normal.at;
    return (gb_plane){normal[0], normal[1], normal[2], -dot(section->normal, section->point)};
}
