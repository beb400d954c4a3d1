file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
add_library(ceres_sip STATIC ${sources})
add_library(CeresSip::ceres_sip ALIAS ceres_sip)
target_compile_features(ceres_sip PUBLIC cxx_std_17)
set_target_properties(ceres_sip PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(ceres_sip
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(ceres_sip PUBLIC Ceres::ceres PRIVATE Threads::Threads)
# In position-independent code GCC would otherwise inline none of our functions,
# and check errno after every square root.
target_compile_options(ceres_sip PRIVATE
  "$<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition;-fno-math-errno;-fno-plt>")

# These files loop over a few entries at a time, and Eigen vectorises the long
# sums itself. GCC's several versions of each loop cost a small solve more in
# code to fetch than they save.
set(short_loops ${sources})
list(FILTER short_loops INCLUDE REGEX
     "/src/(exchange|host|model|report|subproblem)/[^/]+$|/dense_qp\\.cc$")
list(FILTER short_loops EXCLUDE REGEX "/(sparse_[^/]+|packed_rows\\.cc)$")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set_source_files_properties(${short_loops} PROPERTIES COMPILE_OPTIONS
    "-fno-tree-loop-vectorize;-fno-unswitch-loops;-fno-tree-loop-distribute-patterns")
endif()
