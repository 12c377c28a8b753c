// A channel's value between its keys, as in appendix C of the glTF specification. Every kind of
// curve makes it a weighted sum of at most four stored values, so the kinds differ only in how they
// find the weights. Before the first key and after the last, that key holds.
#include "io/model/graph.h"

#include "scene/camera_angles.h"

typedef struct mixture {
    uint32_t count;
    const float *values[4];
    double weights[4];
} mixture;

// The last key that is not later than the time, or else the first.
static uint32_t key_at(const float *times, uint32_t count, double seconds) {
    uint32_t low = 0, high = count;
    while (high - low > 1) {
        const uint32_t middle = low + (high - low) / 2;
        *(times[middle] <= seconds ? &low : &high) = middle;
    }
    return low;
}

// Up to a right angle. Each step adds the sine of what is still missing, which cubes the error.
// The C library's arc cosine would round differently from one system to the next.
static double degrees_of(gb_angle angle) {
    double degrees = 45;
    for (int step = 0; step < 5; step++) {
        const gb_angle guess = gb_angle_of_degrees(degrees);
        degrees += GB_DEGREES_PER_RADIAN * (angle.sin * guess.cos - angle.cos * guess.sin);
    }
    return degrees;
}

static double quaternion_dot(const float *a, const float *b) {
    return (double)a[0] * b[0] + (double)a[1] * b[1] + (double)a[2] * b[2] + (double)a[3] * b[3];
}

// Turns at an even speed, the short way round. A stance's rotation may have any length, so the
// usual division by the sine is left out.
static mixture spherical(const float *from, const float *to, double share) {
    const double lengths[2] = {sqrt(quaternion_dot(from, from)), sqrt(quaternion_dot(to, to))};
    mixture mix = {2, {from, to}, {1 - share, share}};
    if (!(lengths[0] * lengths[1] > 0)) return mix;
    const double cosine = quaternion_dot(from, to) / (lengths[0] * lengths[1]);
    if (fabs(cosine) < 1 - 1e-9) {
        const double degrees = degrees_of((gb_angle){fabs(cosine), sqrt(1 - cosine * cosine)});
        for (int i = 0; i < 2; i++)
            mix.weights[i] = gb_angle_of_degrees(mix.weights[i] * degrees).sin;
    }
    mix.weights[0] /= lengths[0];
    mix.weights[1] /= cosine < 0 ? -lengths[1] : lengths[1];
    return mix;
}

// Hermite's. In memory, `value` is followed by its leaving slope, the next key's arriving slope and
// the next key's value. Slopes are per second.
static mixture cubic(const float *value, size_t components, double t, double span) {
    const double u = 1 - t;
    return (mixture){
        4,
        {value, value + components, value + 2 * components, value + 3 * components},
        {u * u * (1 + 2 * t), span * t * u * u, -span * t * t * u, t * t * (1 + 2 * u)}};
}

static mixture mixture_at(const gb_graph *graph, const gb_channel *channel, double seconds) {
    const float *times = graph->keys.items + channel->times;
    const uint32_t key = key_at(times, channel->key_count, seconds);
    const size_t components = channel->components;
    const size_t index = channel->curve == GB_CURVE_CUBIC ? 3 * (size_t)key + 1 : key;
    const float *value = graph->keys.items + channel->values + index * components;
    if (channel->curve == GB_CURVE_STEP || key + 1 == channel->key_count || seconds <= times[key])
        return (mixture){1, {value}, {1}};

    const double span = (double)times[key + 1] - times[key], share = (seconds - times[key]) / span;
    if (channel->curve == GB_CURVE_CUBIC) return cubic(value, components, share, span);
    if (channel->property == GB_ROTATION) return spherical(value, value + components, share);
    return (mixture){2, {value, value + components}, {1 - share, share}};
}

void gb_play_channel(gb_graph *graph, const gb_channel *channel, double seconds) {
    gb_graph_node *node = &graph->nodes.items[channel->node];
    double *const parts[] = {node->now.translation, node->now.rotation, node->now.scale};
    const mixture mix = mixture_at(graph, channel, seconds);
    assert(channel->property != GB_WEIGHTS || channel->components == node->weight_count);
    for (uint32_t i = 0; i < channel->components; i++) {
        double sum = 0;
        for (uint32_t k = 0; k < mix.count; k++) sum += mix.weights[k] * mix.values[k][i];
        if (channel->property == GB_WEIGHTS)
            graph->weights.items[node->first_weight + i].now = (float)sum;
        else
            parts[channel->property][i] = sum;
    }
}
