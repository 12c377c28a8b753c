// The window and its events. Only this and events.c call SDL.
#ifndef VIEWER_WINDOW_H
#define VIEWER_WINDOW_H

#include "viewer.h"

// Opens a window of the viewer's size, and runs until the user quits.
gb_status window_run(viewer *viewer, gb_error *error);

#endif
