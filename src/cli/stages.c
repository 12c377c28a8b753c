// `guardband stages`: the pipeline in the order that a triangle meets it.
#include "cli/commands.h"

static const struct stage {
    const char *name, *toggle, *purpose;
} stages[] = {
    {"frustum-cull", "--disable frustum-cull", "skips clusters whose bounds lie outside the view"},
    {"cone-cull", "--disable cone-cull", "skips clusters that face away, in object space"},
    {"occlusion-cull", "--disable occlusion-cull", "skips clusters behind what is already drawn"},
    {"transform", "", "takes each vertex to clip space"},
    {"assemble", "", "joins vertices into triangles, lines and points"},
    {"outcode-cull", "--disable outcode-cull", "drops what lies wholly beyond one plane"},
    {"guard-band", "--disable guard-band", "passes uncut what crosses only the viewport's sides"},
    {"clip", "--disable clip", "cuts at the near, far, guard-band and user planes"},
    {"viewport", "", "divides by w, and snaps to the sub-pixel grid"},
    {"backface-cull", "--disable backface-cull",
     "drops triangles by their winding, as --cull says"},
    {"small-cull", "--disable small-cull", "drops triangles that cover no sample"},
    {"raster", "", "finds the covered samples, by the top-left rule"},
    {"depth-test", "--disable depth-test", "keeps the nearest surface at each sample"},
    {"shade", "", "colours each visible pixel once"},
};

int cli_stages(const cli_call *call) {
    for (size_t i = 0; i < sizeof stages / sizeof *stages; i++) {
        const struct stage *stage = &stages[i];
        if (call->settings.json)
            cli_print("{\"stage\": \"%s\", \"toggle\": \"%s\", \"purpose\": \"%s\"}\n", stage->name,
                      stage->toggle, stage->purpose);
        else
            cli_print("%-15s %-25s %s\n", stage->name,
                      *stage->toggle ? stage->toggle : "(always on)", stage->purpose);
    }
    return 0;
}
