# The objects stand apart so that unit tests can reach what a shared library
# hides.
add_library(ceres_sip_objects OBJECT)
add_sources_by_folder(ceres_sip_objects src/*.cc)
isolate_from_user_flags(ceres_sip_objects)
set_target_properties(ceres_sip_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON)

configure_file(../cmake/ceres_version.h.in
               include/ceres_sip/internal/ceres_version.h @ONLY)
set(public_headers ${CMAKE_CURRENT_SOURCE_DIR}/include
                   ${CMAKE_CURRENT_BINARY_DIR}/include)
target_compile_features(ceres_sip_objects PUBLIC cxx_std_17)
target_include_directories(ceres_sip_objects PUBLIC ${public_headers} src)
target_link_libraries(ceres_sip_objects PUBLIC Ceres::ceres Threads::Threads)

add_library(ceres_sip $<TARGET_OBJECTS:ceres_sip_objects>)
add_library(CeresSip::ceres_sip ALIAS ceres_sip)
target_compile_features(ceres_sip PUBLIC cxx_std_17)
target_include_directories(ceres_sip ${system_unless_top_level}
  INTERFACE "$<BUILD_INTERFACE:${public_headers}>")
target_link_libraries(ceres_sip PUBLIC Ceres::ceres PRIVATE Threads::Threads)
set_target_properties(ceres_sip PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  WINDOWS_EXPORT_ALL_SYMBOLS ON)
if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  target_link_options(ceres_sip PRIVATE
    LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
endif()
