cmake_minimum_required(VERSION 3.21)
project(CeresSip VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Semi-infinite constraints for Ceres Solver")

include(cmake/Dependencies.cmake)
include(cmake/Isolation.cmake)
include(cmake/UnityBuild.cmake)

# A parent project gets the library and nothing else, and no warnings from it.
set(system_unless_top_level SYSTEM)
if(PROJECT_IS_TOP_LEVEL)
  set(system_unless_top_level "")
  include(cmake/BuildSettings.cmake)
endif()

add_subdirectory(plugin)
add_subdirectory(adapters)

if(PROJECT_IS_TOP_LEVEL AND (CERES_SIP_BUILD_EXAMPLES OR BUILD_TESTING))
  add_subdirectory(examples)
endif()
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()

# A parent that exports a target linked to ours needs these rules too.
option(CERES_SIP_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
if(CERES_SIP_INSTALL)
  include(cmake/Install.cmake)
endif()
