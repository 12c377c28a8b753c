# The clipper's benchmark. Whatever it races is built once for each instruction set.
add_executable(guardband_clip_bench main.c timing.c bare.c stage.c flags.c attributes.c)
set_target_properties(guardband_clip_bench PROPERTIES
  OUTPUT_NAME clip-bench RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(guardband_clip_bench PRIVATE guardband_io)

set(flags_unvectorized -O2 -fno-tree-vectorize -fno-tree-slp-vectorize)
set(flags_vectorized -O3)
foreach(isa IN LISTS GUARDBAND_ISAS)
  guardband_add_kernels(clip_bench_lanes ${isa} lanes.c)
  target_link_libraries(guardband_clip_bench PRIVATE clip_bench_lanes_${isa})
  # Plain C gets that instruction set's compiler flags, and not its vector layer.
  string(TOUPPER ${isa} upper)
  foreach(way unvectorized vectorized)
    guardband_add_kernels(clip_bench_${way} ${isa} plain.c ../../../src/clip/direct.c)
    set(target clip_bench_${way}_${isa})
    set_target_properties(${target} PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
    target_compile_options(${target} PRIVATE ${flags_${way}} -UGB_SIMD_${upper} -fno-wrapv)
    target_compile_definitions(${target} PRIVATE
      PLAIN=plain_${way}_${isa} gb_clip_direct=direct_${way}_${isa})
    target_link_libraries(guardband_clip_bench PRIVATE ${target})
  endforeach()
endforeach()

# It fails where a baseline's results differ from the library's. Its times are not tested.
add_test(NAME clip_bench
  COMMAND guardband_clip_bench --rounds 1 "${PROJECT_SOURCE_DIR}/assets/demo.obj")
