find_package(Boost 1.70 REQUIRED CONFIG COMPONENTS unit_test_framework)

add_library(test_main STATIC main.cc)
target_include_directories(test_main PUBLIC .)
target_compile_definitions(test_main PUBLIC
  BOOST_TEST_DYN_LINK
  CERES_SIP_PROGRAM_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
  CERES_SIP_DATA_DIR="${PROJECT_SOURCE_DIR}/examples/data")
target_link_libraries(test_main PUBLIC Boost::unit_test_framework)

# What the benchmarks share with the tests of the public interface.
add_library(test_support STATIC)
add_sources_by_folder(test_support support/*.cc)
target_link_libraries(test_support
  PUBLIC test_main ceres_sip example_support Threads::Threads)

# Builds a folder into the program <folder>_test. Each file <name>_test.cc holds
# BOOST_AUTO_TEST_SUITE(<name>) and becomes the CTest test <folder>.<name>.
function(add_test_folder folder)
  add_executable(${folder}_test)
  add_sources_by_folder(${folder}_test ${folder}/*.cc)
  target_link_libraries(${folder}_test PRIVATE ${ARGN})
  # Tests take longer to compile than to run.
  target_compile_options(${folder}_test PRIVATE
    $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang>>:-O1>)
  get_target_property(sources ${folder}_test SOURCES)
  foreach(source IN LISTS sources)
    if(source MATCHES "([^/]+)_test\\.cc$")
      add_test(NAME ${folder}.${CMAKE_MATCH_1}
               COMMAND ${folder}_test --run_test=${CMAKE_MATCH_1})
    endif()
  endforeach()
endfunction()

foreach(folder plugin cases adapters)
  add_test_folder(${folder} test_support)
endforeach()

# These include private headers, and so are built as the library is.
add_library(internal_support STATIC support/brute_force.cc support/formula.cc)
target_link_libraries(internal_support PUBLIC test_main ceres_sip_objects)
set_target_properties(internal_support PROPERTIES UNITY_BUILD ON)
isolate_from_user_flags(internal_support)
foreach(folder internal proof)
  add_test_folder(${folder} internal_support ceres_sip_objects)
  isolate_from_user_flags(${folder}_test)
endforeach()

# The tests so far are the library's own.
get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES LABELS library)
add_custom_target(library_tests)
add_dependencies(library_tests
  plugin_test cases_test adapters_test internal_test proof_test)

if(CERES_SIP_BUILD_EXAMPLES)
  get_directory_property(examples DIRECTORY ../examples DEFINITION examples)
  add_test_folder(examples test_support)
  add_dependencies(examples_test ${examples})
endif()
if(TARGET ceres_sip_fit)
  find_package(nlohmann_json REQUIRED)
  add_test_folder(fit test_support nlohmann_json::nlohmann_json)
  add_dependencies(fit_test ceres_sip_fit)
endif()

# A sanitised library links only into sanitised programs.
if(UNIX AND NOT CERES_SIP_SANITIZE)
  add_subdirectory(packaging)
endif()
if(CERES_SIP_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
