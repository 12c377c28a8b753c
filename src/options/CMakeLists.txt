# What the command and the viewer share. It is not installed.
add_library(guardband_options STATIC
  frame.c help.c line.c messages.c parse.c picture.c spelling.c table.c values.c views.c)
target_link_libraries(guardband_options PUBLIC guardband_io)
