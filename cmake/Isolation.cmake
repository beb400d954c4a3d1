# Keeps the library's code and a user's program independent of each other's
# flags. It is for every target that includes the library's private headers.

function(isolate_from_user_flags target)
  # The linker keeps one copy of each inline function, and Eigen's depend on the
  # flags. In a namespace of their own, ours never stand in for the user's.
  target_compile_definitions(${target} PRIVATE Eigen=CeresSipEigen)
  set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    return()
  endif()

  # These follow a parent project's flags on the command line, and undo them.
  # NaN and infinity have a meaning here, and proofs count every rounding.
  target_compile_options(${target} PRIVATE
    -fno-fast-math -fno-math-errno -ffp-contract=off -fexceptions -fno-lto
    -UEIGEN_DEFAULT_TO_ROW_MAJOR -UEIGEN_DEFAULT_DENSE_INDEX_TYPE
    -UEIGEN_NO_AUTOMATIC_RESIZING -UEIGEN_NO_MALLOC)

  # Without optimisation std::isnan is a call, for which the linker may pick a
  # user's copy that -ffast-math has emptied.
  set(is_optimised $<CONFIG:Release,RelWithDebInfo,MinSizeRel>)
  target_compile_options(${target} PRIVATE
    $<$<NOT:${is_optimised}>:$<IF:$<CONFIG:Debug>,-Og,-O2>>)

  # A parent's warnings are for its own code.
  if(NOT PROJECT_IS_TOP_LEVEL)
    target_compile_options(${target} PRIVATE -w)
  endif()
endfunction()
