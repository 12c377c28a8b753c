// One back end's table of the kernels behind guardband/clip.h.
#include "clip/batch.h"

const gb_clipper_kernels PER_ISA(gb_clipper) = {
    .outcodes = PER_ISA(gb_clipper_outcodes),
    .back_faces = PER_ISA(gb_clipper_back_faces),
    .clip_bare = PER_ISA(gb_clipper_clip_bare),
    .clip_polygons = PER_ISA(gb_clipper_clip_polygons),
};
