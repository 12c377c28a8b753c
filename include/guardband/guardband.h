// The whole library. The rules that hold for every function are at the top of base.h.
#ifndef GUARDBAND_GUARDBAND_H
#define GUARDBAND_GUARDBAND_H

#include "base.h"
#include "camera.h"
#include "clip.h"
#include "light.h"
#include "load.h"
#include "mesh.h"
#include "render.h"
#include "save.h"

#endif
