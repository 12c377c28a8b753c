# Neither library is installed.

# Options, for any front end. It never prints.
add_library(guardband_settings STATIC
  blindness.c camera_file.c frame.c line.c numbers.c picture.c staging.c table.c text_file.c
  values.c views.c words.c)
target_link_libraries(guardband_settings PUBLIC guardband_io)

# That, and what the command and the viewer add to it as programs.
add_library(guardband_options STATIC help.c inputs.c messages.c parse.c)
target_link_libraries(guardband_options PUBLIC guardband_settings guardband_program)
