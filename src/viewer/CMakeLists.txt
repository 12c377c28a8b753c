# All of the viewer but its window, so that tests reach it without SDL. It is not installed.
add_library(guardband_viewer_core STATIC EXCLUDE_FROM_ALL
  animation.c draw.c keys.c models.c mouse.c pacer.c picture.c results.c session.c viewer.c
  control/keymap.c control/knobs.c control/layout.c control/navigator.c control/rig.c
  control/section.c
  files/folder.c files/loading.c files/view_line.c
  overlay/canvas.c overlay/font.c overlay/funnel.c overlay/glyphs.c overlay/help.c
  overlay/notices.c overlay/sheet.c)
target_link_libraries(guardband_viewer_core PUBLIC guardband_options guardband_viewer_os)

if(PkgConfig_FOUND)
  pkg_check_modules(SDL2 IMPORTED_TARGET sdl2>=2.0.16)
endif()
if(NOT SDL2_FOUND)
  message(STATUS "SDL2 not found: no viewer")
  return()
endif()

add_executable(guardband-viewer events.c main.c window.c)
target_link_libraries(guardband-viewer PRIVATE guardband_viewer_core PkgConfig::SDL2)
