add_library(test_harness STATIC gallery.c harness.c picture.c shapes.c)
target_link_libraries(test_harness PUBLIC guardband_core test_framework)

# The pipeline against oracles and closed forms, through the public API and the core alone.
foreach(name closed_forms depth_ties fill_rule lines_and_points meshes targets textures translucency
             watertight wrong_calls)
  guardband_test(${name} SOURCES ${name}.c LIBRARIES test_harness)
endforeach()
foreach(name instances light resources same_bytes shaders shadows sorted_layers toggles updates)
  guardband_test(${name} SOURCES ${name}.c LIBRARIES test_harness LABELS threaded)
endforeach()
target_compile_definitions(test_same_bytes PRIVATE
                           HASHES_PATH="${CMAKE_CURRENT_SOURCE_DIR}/hashes.txt")
