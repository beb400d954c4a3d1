# Finds Ceres, Eigen and threads. Sets ceres_series to Ceres's major and minor
# version and ceres_number to 100 major + minor, or to 0 if a parent project has
# built its own Ceres and does not tell.

if(NOT TARGET Ceres::ceres)
  include(${CMAKE_CURRENT_LIST_DIR}/EnableC.cmake)
  find_package(Ceres 2.1 REQUIRED)
endif()
find_package(Threads REQUIRED)

# Ceres has chosen the Eigen.
if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "ceres-sip needs Eigen 3.4 or later, "
                      "but this Ceres uses Eigen ${Eigen3_VERSION}.")
endif()

set(ceres_series "")
set(ceres_number 0)
if("${Ceres_VERSION}" MATCHES "^([0-9]+)\\.([0-9]+)")
  set(ceres_series ${CMAKE_MATCH_0})
  math(EXPR ceres_number "100 * ${CMAKE_MATCH_1} + ${CMAKE_MATCH_2}")
  math(EXPR next_minor "${CMAKE_MATCH_2} + 1")
  set(next_ceres_series ${CMAKE_MATCH_1}.${next_minor})
endif()
