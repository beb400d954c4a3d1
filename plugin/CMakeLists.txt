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
  "$<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition;-fno-math-errno>")
