# The clipper's benchmark. The plain C that it is compared with is built both ways.
add_executable(guardband_clip_bench main.c timing.c bare.c flags.c attributes.c)
set_target_properties(guardband_clip_bench PROPERTIES
  OUTPUT_NAME clip-bench RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(guardband_clip_bench PRIVATE guardband_io)

set(flags_unvectorized -O2 -fno-tree-vectorize -fno-tree-slp-vectorize)
set(flags_vectorized -O3)
foreach(way unvectorized vectorized)
  add_library(clip_bench_${way} OBJECT plain.c)
  target_compile_definitions(clip_bench_${way} PRIVATE PLAIN=plain_${way})
  target_compile_options(clip_bench_${way} PRIVATE ${flags_${way}})
  target_link_libraries(guardband_clip_bench PRIVATE clip_bench_${way})
endforeach()

foreach(isa IN LISTS GUARDBAND_ISAS)
  guardband_add_kernels(clip_bench_null ${isa} null.c)
  target_link_libraries(guardband_clip_bench PRIVATE clip_bench_null_${isa})
endforeach()

# It fails where a baseline's results differ from the library's. Its times are not tested.
add_test(NAME clip_bench
  COMMAND guardband_clip_bench --rounds 1 "${PROJECT_SOURCE_DIR}/assets/demo.obj")
