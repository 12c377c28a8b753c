# Kernels are written once over simd/simd.h and compiled once for each back end.

# Compiles the sources for one back end, as the object library NAME_ISA. The back end `wide` is the
# plain C layer at 16 lanes, for tests.
function(guardband_add_kernels name isa)
  set(flags_avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  set(flags_avx512 ${flags_avx2} -mavx512f -mavx512bw -mavx512dq -mavx512vl)
  set(flags_wide -O1 -Wno-psabi)
  string(TOUPPER ${isa} upper)
  add_library(${name}_${isa} OBJECT ${ARGN})
  target_compile_definitions(${name}_${isa} PRIVATE GB_SIMD_${upper})
  target_compile_options(${name}_${isa} PRIVATE -fwrapv ${flags_${isa}})
  # Parsing this header is half of a kernel's compile time. Precompiling it would defeat ccache.
  if(isa MATCHES "^avx" AND NOT CMAKE_C_COMPILER_LAUNCHER)
    target_precompile_headers(${name}_${isa} PRIVATE <immintrin.h>)
  endif()
endfunction()

# Adds the sources to the core for every back end, and makes NAME_wide for tests to link.
function(guardband_core_kernels name)
  foreach(isa IN LISTS GUARDBAND_ISAS)
    guardband_add_kernels(${name} ${isa} ${ARGN})
    target_sources(guardband_core PRIVATE $<TARGET_OBJECTS:${name}_${isa}>)
  endforeach()
  guardband_add_kernels(${name} wide ${ARGN})
  set_target_properties(${name}_wide PROPERTIES EXCLUDE_FROM_ALL ON)
endfunction()
