// From SDL's events to the viewer's input.
#ifndef VIEWER_EVENTS_H
#define VIEWER_EVENTS_H

#include "viewer.h"

#include <SDL.h>

void handle_event(viewer *viewer, const SDL_Event *event);

#endif
