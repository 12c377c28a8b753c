# Every call to the operating system. A port replaces this folder and nothing else.

# What the core needs.
target_sources(guardband_core PRIVATE os.c)

# What reading and writing files need.
if(GUARDBAND_IO)
  target_sources(guardband_io PRIVATE cause.c library.c reading.c writing.c)
  target_link_libraries(guardband_io PRIVATE ${CMAKE_DL_LIBS})
endif()

# What the command needs. It belongs to programs, and is in none of the installed libraries.
if(GUARDBAND_IO)
  add_library(guardband_program STATIC console.c places.c process.c)
  target_link_libraries(guardband_program PUBLIC guardband_io)
endif()

# What the viewer needs.
if(GUARDBAND_IO AND GUARDBAND_VIEWER)
  add_library(guardband_viewer_os STATIC EXCLUDE_FROM_ALL unattended.c)
  target_link_libraries(guardband_viewer_os PUBLIC guardband_core)
endif()
