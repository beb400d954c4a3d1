find_package(Boost 1.70 REQUIRED CONFIG COMPONENTS unit_test_framework)

# What tests and benchmarks share: tests/support/ and the library's internals.
file(GLOB_RECURSE support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC main.cc ${support_sources})
target_include_directories(test_support
  PUBLIC . ${PROJECT_SOURCE_DIR}/plugin/src)
target_compile_definitions(test_support PUBLIC
  BOOST_TEST_DYN_LINK
  CERES_SIP_PROGRAM_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
  CERES_SIP_DATA_DIR="${PROJECT_SOURCE_DIR}/examples/data")
target_link_libraries(test_support
  PUBLIC ceres_sip Boost::unit_test_framework Threads::Threads)

# Builds a folder into the program <folder>_test. Each file <name>_test.cc holds
# BOOST_AUTO_TEST_SUITE(<name>) and becomes the CTest test <folder>.<name>.
function(add_test_folder folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${folder}_test ${sources})
  target_link_libraries(${folder}_test PRIVATE test_support ${ARGN})
  # Tests take longer to compile than to run.
  target_compile_options(${folder}_test PRIVATE
    $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
  foreach(source IN LISTS sources)
    if(source MATCHES "([^/]+)_test\\.cc$")
      add_test(NAME ${folder}.${CMAKE_MATCH_1}
               COMMAND ${folder}_test --run_test=${CMAKE_MATCH_1})
    endif()
  endforeach()
endfunction()

foreach(folder plugin cases adapters proof)
  add_test_folder(${folder})
endforeach()

if(CERES_SIP_BUILD_EXAMPLES)
  get_directory_property(examples DIRECTORY ../examples DEFINITION examples)
  add_test_folder(examples example_support)
  add_dependencies(examples_test ${examples})
endif()
if(TARGET ceres_sip_fit)
  find_package(nlohmann_json REQUIRED)
  add_test_folder(fit example_support nlohmann_json::nlohmann_json)
  add_dependencies(fit_test ceres_sip_fit)
endif()

# A sanitised library links only into sanitised programs.
if(UNIX AND NOT CERES_SIP_SANITIZE)
  add_subdirectory(packaging)
endif()
if(CERES_SIP_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
