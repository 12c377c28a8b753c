# Every call to the operating system. A port replaces this folder and nothing else.

# What the core needs.
target_sources(guardband_core PRIVATE os.c)

# What reading files needs.
if(GUARDBAND_IO)
  target_sources(guardband_io PRIVATE cause.c reading.c)
endif()

# What writing files needs.

# What the command needs.

# What the viewer needs.
