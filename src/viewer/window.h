// The window and its events. Only window.c and events.c call SDL.
#ifndef VIEWER_WINDOW_H
#define VIEWER_WINDOW_H

#include "viewer.h"

// Opens a window of the viewer's size, and runs until the user quits.
gb_status window_run(viewer *viewer, gb_error *error);

// ---- events.c: from SDL's events to the viewer's input

union SDL_Event;

// Call it once, after SDL has started.
void start_events(viewer *viewer);
void handle_event(viewer *viewer, const union SDL_Event *event);

#endif
