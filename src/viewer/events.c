// Turns SDL's events into the viewer's input. A printing key is passed on as its place, for the
// layout to interpret, and the keypad counts as the main keys.
#include "window.h"

#include <SDL.h>
#include <SDL_syswm.h>

// ---- Keys

// The character that a US keyboard has there, or KEY_NONE. SDL numbers the places in these runs.
static int place_of(int scancode) {
    if (scancode >= SDL_SCANCODE_A && scancode <= SDL_SCANCODE_0)
        return "abcdefghijklmnopqrstuvwxyz1234567890"[scancode - SDL_SCANCODE_A];
    if (scancode >= SDL_SCANCODE_MINUS && scancode <= SDL_SCANCODE_SLASH)
        return "-=[]\\#;'`,./"[scancode - SDL_SCANCODE_MINUS];
    return KEY_NONE;
}

static void read_layout(viewer *viewer) {
    uint32_t labels[PLACE_COUNT] = {0};
    for (int scancode = SDL_SCANCODE_A; scancode <= SDL_SCANCODE_SLASH; scancode++) {
        const SDL_Keycode label = SDL_GetKeyFromScancode((SDL_Scancode)scancode);
        if (!(label & SDLK_SCANCODE_MASK)) labels[place_of(scancode)] = (uint32_t)label;
    }
    layout_arrange(&viewer->layout, labels);
}

static int key_of(SDL_Keysym symbol) {
    const SDL_Keycode code = symbol.sym;
    if (code >= SDLK_F1 && code <= SDLK_F12) return KEY_F1 + (code - SDLK_F1);
    if (code >= SDLK_KP_1 && code <= SDLK_KP_9) return '1' + (code - SDLK_KP_1);
    switch (code) {
    case SDLK_ESCAPE: return KEY_ESCAPE;
    case SDLK_RETURN:
    case SDLK_KP_ENTER: return KEY_ENTER;
    case SDLK_SPACE: return KEY_SPACE;
    case SDLK_TAB: return KEY_TAB;
    case SDLK_BACKSPACE: return KEY_BACKSPACE;
    case SDLK_LEFT: return KEY_LEFT;
    case SDLK_RIGHT: return KEY_RIGHT;
    case SDLK_UP: return KEY_UP;
    case SDLK_PAGEUP: return KEY_PAGE_UP;
    case SDLK_PAGEDOWN: return KEY_PAGE_DOWN;
    default: return place_of((int)symbol.scancode);
    }
}

// Tracked from the events, since SDL_GetModState is that of the last event in the queue.
static void handle_key(viewer *viewer, const SDL_KeyboardEvent *event) {
    const unsigned held = event->keysym.mod;
    const int key = key_of(event->keysym);
    viewer->modifiers = (held & KMOD_SHIFT ? SHIFT : 0) | (held & KMOD_CTRL ? CTRL : 0);
    if (event->type == SDL_KEYUP)
        viewer_key_up(viewer, key);
    else if (!(held & (KMOD_LALT | KMOD_GUI))) // those belong to the desktop
        viewer_key_down(viewer, key, event->repeat);
}

// ---- The mouse

// SDL learns of Shift and Ctrl only while the window has the focus, but the wheel, and the click
// that brings the focus, reach a window without it. X11's own event, which SDL passes on just
// before its version of it, says which were down.
static void handle_system_event(viewer *viewer, const SDL_SysWMmsg *message) {
#ifdef SDL_VIDEO_DRIVER_X11
    if (message->subsystem != SDL_SYSWM_X11 || message->msg.x11.event.type != ButtonPress) return;
    const unsigned held = message->msg.x11.event.xbutton.state;
    viewer->modifiers = (held & ShiftMask ? SHIFT : 0) | (held & ControlMask ? CTRL : 0);
#else
    (void)viewer, (void)message;
#endif
}

static void move_pointer(viewer *viewer, int x, int y) {
    viewer_pointer_moved(viewer, (pixel){(int)(x * viewer->density), (int)(y * viewer->density)});
}

static void handle_button(viewer *viewer, const SDL_MouseButtonEvent *event) {
    if (event->button < SDL_BUTTON_LEFT || event->button > SDL_BUTTON_RIGHT) return;
    const int button = MOUSE_LEFT_DRAG + (event->button - SDL_BUTTON_LEFT);
    move_pointer(viewer, event->x, event->y);
    if (event->type == SDL_MOUSEBUTTONDOWN)
        viewer_button_down(viewer, button);
    else
        viewer_button_up(viewer, button, event->clicks >= 2);
}

static void handle_wheel(viewer *viewer, const SDL_MouseWheelEvent *event) {
#if SDL_VERSION_ATLEAST(2, 0, 18)
    viewer_wheel(viewer, event->preciseY);
#else
    viewer_wheel(viewer, event->y);
#endif
}

// ---- All events

void start_events(viewer *viewer) {
    SDL_StopTextInput();
    SDL_EventState(SDL_SYSWMEVENT, SDL_ENABLE);
    read_layout(viewer);
}

void handle_event(viewer *viewer, const SDL_Event *event) {
    switch (event->type) {
    case SDL_KEYDOWN:
    case SDL_KEYUP: handle_key(viewer, &event->key); break;
    case SDL_KEYMAPCHANGED:
        read_layout(viewer);
        viewer->window_stale = true;
        break;
    case SDL_SYSWMEVENT: handle_system_event(viewer, event->syswm.msg); break;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP: handle_button(viewer, &event->button); break;
    case SDL_MOUSEMOTION: move_pointer(viewer, event->motion.x, event->motion.y); break;
    case SDL_MOUSEWHEEL: handle_wheel(viewer, &event->wheel); break;
    case SDL_DROPFILE:
        viewer_drop(viewer, event->drop.file);
        SDL_free(event->drop.file);
        break;
    case SDL_DROPTEXT: SDL_free(event->drop.file); break;
    case SDL_WINDOWEVENT: viewer->window_stale = true; break;
    case SDL_QUIT: viewer->quit = true; break;
    default: break;
    }
}
