find_package(Iconv REQUIRED)

# Reading tables, drawing pictures and making scenes, which the tests do too.
add_library(example_support STATIC)
add_sources_by_folder(example_support support/*.cc)
target_include_directories(example_support PUBLIC .)
target_link_libraries(example_support PUBLIC Ceres::ceres PRIVATE Iconv::Iconv)

if(NOT CERES_SIP_BUILD_EXAMPLES)
  return()
endif()

# Each file here is a program of the same name.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ceres_sip example_support)
  list(APPEND examples ${name})
endforeach()
foreach(name calibration passivity)
  target_compile_definitions(${name} PRIVATE
    CERES_SIP_DATA_DIR="${CMAKE_CURRENT_SOURCE_DIR}/data")
endforeach()

find_package(CLI11 2.1 QUIET)
find_package(nlohmann_json 3.9 QUIET)
if(CLI11_FOUND AND nlohmann_json_FOUND)
  add_executable(ceres_sip_fit)
  add_sources_by_folder(ceres_sip_fit fit/*.cc)
  target_link_libraries(ceres_sip_fit PRIVATE
    ceres_sip example_support CLI11::CLI11 nlohmann_json::nlohmann_json)
else()
  message(NOTICE "ceres_sip_fit is skipped: it needs CLI11 and nlohmann-json.")
endif()
