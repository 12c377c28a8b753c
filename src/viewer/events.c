// Keys go by what is printed on them, and the keypad counts as the main keys.
#include "events.h"

static int key_of(SDL_Keycode code) {
    if (code >= SDLK_F1 && code <= SDLK_F12) return KEY_F1 + (code - SDLK_F1);
    if (code >= SDLK_KP_1 && code <= SDLK_KP_9) return '1' + (code - SDLK_KP_1);
    switch (code) {
    case SDLK_ESCAPE: return KEY_ESCAPE;
    case SDLK_RETURN:
    case SDLK_KP_ENTER: return KEY_ENTER;
    case SDLK_TAB: return KEY_TAB;
    case SDLK_BACKSPACE: return KEY_BACKSPACE;
    case SDLK_LEFT: return KEY_LEFT;
    case SDLK_RIGHT: return KEY_RIGHT;
    case SDLK_UP: return KEY_UP;
    case SDLK_PAGEUP: return KEY_PAGE_UP;
    case SDLK_PAGEDOWN: return KEY_PAGE_DOWN;
    default: return code > ' ' && code <= '~' ? code : KEY_NONE;
    }
}

// Where a layout has no Latin letters, or no unshifted digits, keys count by their place.
static int key_of_symbol(SDL_Keysym symbol) {
    const int place = (int)symbol.scancode, key = key_of(symbol.sym);
    if (place >= SDL_SCANCODE_1 && place <= SDL_SCANCODE_9) return '1' + (place - SDL_SCANCODE_1);
    if (key == KEY_NONE && place >= SDL_SCANCODE_A && place <= SDL_SCANCODE_Z)
        return 'a' + (place - SDL_SCANCODE_A);
    return key;
}

// Tracked from the events, since SDL_GetModState is that of the last event in the queue.
static void handle_key(viewer *viewer, const SDL_KeyboardEvent *event) {
    const unsigned held = event->keysym.mod;
    const int key = key_of_symbol(event->keysym);
    viewer->modifiers = (held & KMOD_SHIFT ? SHIFT : 0) | (held & KMOD_CTRL ? CTRL : 0);
    if (event->type == SDL_KEYUP)
        viewer_key_up(viewer, key);
    else if (!(held & (KMOD_LALT | KMOD_GUI))) // those belong to the desktop
        viewer_key_down(viewer, key, event->repeat);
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

void handle_event(viewer *viewer, const SDL_Event *event) {
    switch (event->type) {
    case SDL_KEYDOWN:
    case SDL_KEYUP: handle_key(viewer, &event->key); break;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP: handle_button(viewer, &event->button); break;
    case SDL_MOUSEMOTION: move_pointer(viewer, event->motion.x, event->motion.y); break;
    case SDL_MOUSEWHEEL: handle_wheel(viewer, &event->wheel); break;
    case SDL_DROPFILE:
        viewer_open(viewer, event->drop.file);
        SDL_free(event->drop.file);
        break;
    case SDL_DROPTEXT: SDL_free(event->drop.file); break;
    case SDL_WINDOWEVENT: viewer->window_stale = true; break;
    case SDL_QUIT: viewer->quit = true; break;
    default: break;
    }
}
