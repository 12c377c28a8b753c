add_executable(guardband
  bench.c blanks.c draw.c info.c json.c main.c progress.c render.c stages.c stats.c
  output/names.c output/patterns.c output/shot.c output/streams.c output/writers.c
  dataset/cloud.c dataset/colmap.c dataset/summary.c dataset/transforms.c)
target_link_libraries(guardband PRIVATE guardband_options)

# The manual page and the shells' completions, from the table of options.
if(NOT CMAKE_CROSSCOMPILING)
  add_executable(guardband_manuals manuals.c)
  target_link_libraries(guardband_manuals PRIVATE guardband_settings)
  set_target_properties(guardband_manuals PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  set(man "${PROJECT_BINARY_DIR}/guardband.1")
  set(bash "${PROJECT_BINARY_DIR}/guardband.bash")
  set(zsh "${PROJECT_BINARY_DIR}/_guardband")
  add_custom_command(OUTPUT "${man}" "${bash}" "${zsh}"
    COMMAND guardband_manuals man "${man}"
    COMMAND guardband_manuals bash "${bash}"
    COMMAND guardband_manuals zsh "${zsh}"
    DEPENDS guardband_manuals VERBATIM)
  add_custom_target(guardband_manual_files ALL DEPENDS "${man}" "${bash}" "${zsh}")
endif()
