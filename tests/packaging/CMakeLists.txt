# Builds and runs the README's code outside the checkout, by each of the routes
# that docs/install.md describes.

find_program(DPKG_SHLIBDEPS_PROGRAM dpkg-shlibdeps)
find_package(Git QUIET)

set(routes install minimal versions)
# A Debian package must depend on Debian's Ceres.
if(DPKG_SHLIBDEPS_PROGRAM AND Ceres_DIR MATCHES "^/usr/lib")
  list(APPEND routes deb)
endif()
if(Git_FOUND)
  list(APPEND routes fetch)
endif()

set(environment
  CXX=${CMAKE_CXX_COMPILER}
  Ceres_DIR=${Ceres_DIR}
  CMAKE_GENERATOR=${CMAKE_GENERATOR})
if(CCACHE_PROGRAM)
  list(APPEND environment CMAKE_CXX_COMPILER_LAUNCHER=${CCACHE_PROGRAM})
endif()

foreach(route IN LISTS routes)
  add_test(NAME packaging.${route}
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/check_route.sh ${route}
                   ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(packaging.${route} PROPERTIES ENVIRONMENT "${environment}")
endforeach()

# These write an install manifest into the build folder.
foreach(route install versions deb)
  if(route IN_LIST routes)
    set_tests_properties(packaging.${route} PROPERTIES RESOURCE_LOCK manifest)
  endif()
endforeach()
# It compiles the library again, so it should start first.
if(Git_FOUND)
  set_tests_properties(packaging.fetch PROPERTIES COST 100)
endif()
