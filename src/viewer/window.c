// The loop: sleep until an event comes or a frame is due, take in all events, draw once. Pixels go
// straight into the window's surface, which on X11 needs no GL.
#include "window.h"

#include <SDL.h>
#include <string.h>

// How often a window that cannot be seen looks after a load.
enum { HIDDEN_WAIT_MS = 250 };

typedef struct window {
    SDL_Window *handle;
    SDL_Surface *staging; // where the window's own pixels are not 32-bit RGB
    char title[TITLE_BYTES];
    bool full_screen;
} window;

static gb_status fail_sdl(gb_error *error, const char *what) {
    return cli_fail(error, GB_ERROR_FILE, "%s: %s", what, SDL_GetError());
}

static bool uses_driver(const char *name) { return strcmp(SDL_GetCurrentVideoDriver(), name) == 0; }

// With no display SDL falls back on a driver that shows nothing, where the user would wait for
// ever.
static gb_status start_video(gb_error *error) {
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
#ifdef __linux__
    // Trying Wayland where it cannot be would print a complaint of its own.
    if (!SDL_getenv("XDG_RUNTIME_DIR") && !SDL_getenv("WAYLAND_DISPLAY"))
        SDL_SetHint("SDL_VIDEODRIVER", "x11,KMSDRM");
#endif
    const char *const asked_for = SDL_getenv("SDL_VIDEODRIVER");
    if (SDL_Init(SDL_INIT_VIDEO) != 0 ||
        (!(asked_for && *asked_for) &&
         (uses_driver("offscreen") || uses_driver("dummy") || uses_driver("evdev"))))
        return cli_fail(error, GB_ERROR_FILE,
                        "there is no display to open a window on; to draw into a file instead, run "
                        "guardband render SCENE -o OUT.png");
    // Else SDL would pass the pixels through GL, which without a GPU is a second rasterizer.
    if (uses_driver("x11")) SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    return GB_OK;
}

// X11 counts in pixels and leaves scaling to each program. Elsewhere SDL counts in points.
static int desktop_scale(void) {
    float dots_per_inch = 0;
    if (!uses_driver("x11") || SDL_GetDisplayDPI(0, NULL, &dots_per_inch, NULL) != 0) return 1;
    return (int)clamped(dots_per_inch / 96 + 0.25, 1, 3);
}

// A size that the user gave is kept; the default one suits the screen.
static gb_status open_window(window *window, viewer *viewer, gb_error *error) {
    const cli_settings *const settings = &viewer->session.settings;
    int width = (int)settings->size[0], height = (int)settings->size[1];
    SDL_Rect screen;
    viewer->desktop_scale = desktop_scale();
    if (!cli_given(settings, "--size") && SDL_GetDisplayUsableBounds(0, &screen) == 0) {
        width = SDL_min(width * viewer->desktop_scale, screen.w);
        height = SDL_min(height * viewer->desktop_scale, screen.h);
    }
    viewer_title(viewer, window->title);
    window->handle =
        SDL_CreateWindow(window->title, SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, width,
                         height, SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    return window->handle ? GB_OK : fail_sdl(error, "cannot open a window");
}

// The surface to draw in, which has the window's size in pixels. NULL on failure.
static SDL_Surface *drawing_surface(window *window) {
    SDL_Surface *const own = SDL_GetWindowSurface(window->handle);
    if (!own || own->format->format == SDL_PIXELFORMAT_RGB888) return own;
    if (!window->staging || window->staging->w != own->w || window->staging->h != own->h) {
        SDL_FreeSurface(window->staging);
        window->staging =
            SDL_CreateRGBSurfaceWithFormat(0, own->w, own->h, 32, SDL_PIXELFORMAT_RGB888);
    }
    return window->staging;
}

// The window may have been resized, or moved to another display.
static gb_status measure(window *window, viewer *viewer, canvas *pixels, gb_error *error) {
    const SDL_Surface *const surface = drawing_surface(window);
    if (!surface) return fail_sdl(error, "cannot draw in the window");
    *pixels =
        (canvas){surface->pixels, SDL_min(surface->w, GB_MAX_IMAGE_SIDE),
                 SDL_min(surface->h, GB_MAX_IMAGE_SIDE), (size_t)surface->pitch / sizeof(argb)};
    int points = 1;
    SDL_GetWindowSize(window->handle, &points, NULL);
    viewer->density = (double)surface->w / points;
    return viewer_resize(viewer, pixels->width, pixels->height, error);
}

static void follow_refresh_rate(const window *window, viewer *viewer) {
    SDL_DisplayMode mode;
    const int display = SDL_GetWindowDisplayIndex(window->handle);
    if (SDL_GetDesktopDisplayMode(display, &mode) == 0 && mode.refresh_rate > 0)
        viewer->frame_period = 1.0 / mode.refresh_rate;
}

static gb_status redraw(window *window, viewer *viewer, gb_error *error) {
    canvas pixels;
    gb_status status = measure(window, viewer, &pixels, error);
    if (!status) status = viewer_draw(viewer, &pixels, error);
    if (status) return status;
    if (window->staging)
        SDL_BlitSurface(window->staging, NULL, SDL_GetWindowSurface(window->handle), NULL);
    SDL_UpdateWindowSurface(window->handle); // fails only in a resize, which draws again
    return GB_OK;
}

static void apply_wishes(window *window, const viewer *viewer) {
    char title[TITLE_BYTES];
    viewer_title(viewer, title);
    if (strcmp(title, window->title) != 0) {
        memcpy(window->title, title, sizeof title);
        SDL_SetWindowTitle(window->handle, title);
    }
    if (window->full_screen != viewer->full_screen) {
        window->full_screen = viewer->full_screen;
        SDL_SetWindowFullscreen(window->handle,
                                window->full_screen ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
    }
}

// One that cannot be seen is drawn only to finish a screenshot.
static bool needs_drawing(const window *window, const viewer *viewer) {
    return viewer_is_saving(viewer) ||
           !(SDL_GetWindowFlags(window->handle) & (SDL_WINDOW_MINIMIZED | SDL_WINDOW_HIDDEN));
}

// Negative: until an event comes.
static int milliseconds_to_wait(const window *window, const viewer *viewer) {
    if (!needs_drawing(window, viewer)) return viewer->loading ? HIDDEN_WAIT_MS : -1;
    const double seconds = viewer_due(viewer) - clock_seconds();
    return isinf(seconds) ? -1 : (int)ceil(fmax(seconds, 0) * 1000);
}

// Only those that are there already, so that a stream of them cannot hold up the frame. While a
// screenshot is saved they stay in the queue, in their order.
static gb_status take_events(window *window, viewer *viewer, gb_error *error) {
    gb_status status = GB_OK;
    SDL_Event event;
    SDL_PumpEvents();
    while (!status && !viewer->quit && !viewer_is_saving(viewer) &&
           SDL_PeepEvents(&event, 1, SDL_GETEVENT, SDL_FIRSTEVENT, SDL_LASTEVENT) > 0) {
        viewer_advance(viewer, clock_seconds());
        handle_event(viewer, &event);
        if (event.type != SDL_WINDOWEVENT) continue;
        canvas pixels;
        follow_refresh_rate(window, viewer);
        status = measure(window, viewer, &pixels, error);
    }
    return status;
}

static gb_status run_loop(window *window, viewer *viewer, gb_error *error) {
    start_events(viewer);
    gb_status status = redraw(window, viewer, error);
    while (!status && !viewer->quit) {
        const int wait = milliseconds_to_wait(window, viewer);
        if (wait != 0) SDL_WaitEventTimeout(NULL, wait);
        status = take_events(window, viewer, error);
        viewer_advance(viewer, clock_seconds());
        if (!status && !viewer->quit && needs_drawing(window, viewer) &&
            viewer_due(viewer) <= viewer->now)
            status = redraw(window, viewer, error);
        apply_wishes(window, viewer);
    }
    return status;
}

gb_status window_run(viewer *viewer, gb_error *error) {
    window window = {0};
    gb_status status = start_video(error);
    if (!status) status = open_window(&window, viewer, error);
    if (!status) status = run_loop(&window, viewer, error);
    SDL_FreeSurface(window.staging);
    // On X11 the window goes with the process. SDL sends it wake-ups over a second connection, and
    // if a busy server reads one of those after the window was destroyed, Xlib exits with status 1.
    if (!window.handle || !uses_driver("x11")) SDL_Quit();
    return status;
}
