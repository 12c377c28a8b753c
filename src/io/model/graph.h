// The scene graph: what is needed to move a model after its file is gone.
//
// Nodes have a stance relative to their parents, and weights for their morph targets. An
// animation's channels overwrite those. Posing then goes from cause to effect:
//
//   keys -> stances and weights -> world matrices -> joints -> vertices, draws, cameras and lights
#ifndef GB_IO_MODEL_GRAPH_H
#define GB_IO_MODEL_GRAPH_H

#include "io/model/shape.h"

#include <guardband/camera.h>

// Scales, then rotates, then translates.
typedef struct gb_stance {
    double translation[3];
    double rotation[4]; // a quaternion x, y, z, w of any length
    double scale[3];
} gb_stance;

#define GB_NEUTRAL_STANCE ((gb_stance){{0, 0, 0}, {0, 0, 0, 1}, {1, 1, 1}})

typedef struct gb_graph_node {
    gb_stance rest, now;
    uint32_t matrix;                     // in `matrices`, in place of a stance; or GB_NONE
    uint32_t first_weight, weight_count; // in `weights`
} gb_graph_node;

typedef struct gb_matrix {
    double at[16]; // by rows
} gb_matrix;

// A node as one path from a root reaches it. Parents come before their children.
typedef struct gb_site {
    uint32_t node;   // GB_NONE for a skin's site
    uint32_t parent; // GB_NONE for a root
    double world[16];
} gb_site;

typedef struct gb_weight {
    float rest, now;
} gb_weight;

// ---- Animations

typedef enum gb_property { GB_TRANSLATION, GB_ROTATION, GB_SCALE, GB_WEIGHTS } gb_property;
typedef enum gb_curve { GB_CURVE_STEP, GB_CURVE_LINEAR, GB_CURVE_CUBIC } gb_curve;

// A cubic key is three values: the slope on arriving, the value itself, and the slope on leaving.
typedef struct gb_channel {
    uint32_t node;
    gb_property property;
    gb_curve curve;
    uint32_t key_count;   // at least 1
    uint32_t components;  // of a value
    size_t times, values; // where they start in `keys`
} gb_channel;

typedef struct gb_clip {
    uint32_t name; // in the scene's names
    gb_range channels;
    double duration;
} gb_clip;

// ---- Skins and morph targets

typedef struct gb_joint {
    uint32_t site;
    double inverse_bind[16]; // from the mesh to the joint
    double now[16];          // from the mesh to the skin's site
} gb_joint;

// Skinned vertices are held relative to a site that follows the first joint, so that floats keep
// their detail however far the figure walks.
typedef struct gb_skin {
    gb_range joints; // at least one
    uint32_t site;
} gb_skin;

typedef enum gb_moved_kind {
    GB_MOVED_POSITIONS,
    GB_MOVED_NORMALS,
    GB_MOVED_TANGENTS,
    GB_MOVED_TEXCOORDS, // only morph targets change these three
    GB_MOVED_SECOND_TEXCOORDS,
    GB_MOVED_COLORS,
    GB_MOVED_KINDS
} gb_moved_kind;

typedef struct gb_morph {
    uint32_t weight; // in `weights`
    gb_moved_kind kind;
    gb_floats offsets; // laid out as the values are
} gb_morph;

typedef struct gb_influence {
    uint32_t joint; // among the skin's
    float weight;   // a vertex's add up to 1
} gb_influence;

// Works out a shape's vertices from the pose.
typedef struct gb_deformer {
    gb_floats rest[GB_MOVED_KINDS];
    GB_ARRAY(gb_morph) morphs;
    uint32_t skin; // or GB_NONE
    uint32_t influences_per_vertex;
    GB_ARRAY(gb_influence) influences;

    // The builder leaves these here once it has made the mesh.
    gb_shape shape;
    gb_corners corners;
    gb_mesh_desc desc; // points into the two above
    gb_mesh *mesh;
} gb_deformer;

// ---- What hangs on the sites

typedef struct gb_anchor {
    size_t draw;
    uint32_t site;
    double offset[16]; // from the mesh to the site
} gb_anchor;

// It looks along its site's -z, with +y up. Names are in the scene's names.
typedef struct gb_held_camera {
    uint32_t name, object_name;
    uint32_t site; // GB_NONE: at the origin
    bool is_orthographic;
    double fov, ortho_height, near_distance, far_distance; // as gb_camera's
} gb_held_camera;

// Zeroed, it is empty.
typedef struct gb_graph {
    GB_ARRAY(gb_graph_node) nodes;
    GB_ARRAY(gb_matrix) matrices;
    GB_ARRAY(gb_site) sites;
    GB_ARRAY(gb_weight) weights;

    GB_ARRAY(gb_clip) clips;
    GB_ARRAY(gb_channel) channels;
    gb_floats keys;

    GB_ARRAY(gb_skin) skins;
    GB_ARRAY(gb_joint) joints;
    GB_ARRAY(gb_deformer) deformers;

    GB_ARRAY(gb_anchor) anchors; // only where there are clips
    GB_ARRAY(gb_held_camera) cameras;
    GB_ARRAY(gb_light) lights;
    gb_indices light_sites;
} gb_graph;

// ---- graph.c

void gb_graph_release(const gb_allocator *allocator, gb_graph *graph);
void gb_stance_matrix(const gb_stance *stance, double matrix[16]);
// Sets the nodes, sites, joints and lights for that time of the clip. With no clip they rest.
void gb_graph_pose(gb_graph *graph, const gb_clip *clip, double seconds);
void gb_graph_move_draws(const gb_graph *graph, gb_draw *draws);
// As gb_camera.pose.
void gb_graph_camera_pose(const gb_graph *graph, const gb_held_camera *camera, double pose[16]);

// ---- keys.c

// Overwrites the channel's property with its value at that time.
void gb_play_channel(gb_graph *graph, const gb_channel *channel, double seconds);

// ---- deform.c

// The array of the shape that holds that kind.
gb_floats *gb_moved_values(gb_shape *shape, gb_moved_kind kind);
// Writes the vertices for the graph's pose into the shape's arrays, which are as long as `rest`.
void gb_deform(const gb_graph *graph, const gb_deformer *deformer, gb_pool *pool, gb_shape *shape);
void gb_deformer_release(const gb_allocator *allocator, gb_deformer *deformer);

#endif
