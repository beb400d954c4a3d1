cmake_minimum_required(VERSION 3.21)
project(Consumer LANGUAGES CXX)

if(URL)
  include(FetchContent)
  FetchContent_Declare(CeresSip GIT_REPOSITORY ${URL} GIT_TAG ${TAG})
  FetchContent_MakeAvailable(CeresSip)
else()
  find_package(CeresSip 0.1 REQUIRED)
endif()

add_executable(readme readme.cc)
target_link_libraries(readme PRIVATE CeresSip::ceres_sip)

# The same program with each set of flags. Its solve is in a shared object.
set(flags_plain "")
set(flags_native -march=native)
set(flags_asan -O0 -g -fsanitize=address)
set(flags_fast -O3 -march=native -ffast-math)
set(flags_bare -ffast-math -fno-exceptions -fno-rtti
               -DEIGEN_DEFAULT_TO_ROW_MAJOR)
foreach(name plain native asan fast bare)
  add_library(fit_${name} SHARED fit.cc)
  target_compile_options(fit_${name} PRIVATE ${flags_${name}})
  target_link_options(fit_${name} PUBLIC ${flags_${name}})
  target_link_libraries(fit_${name} PRIVATE CeresSip::ceres_sip)
  add_executable(user_${name} main.cc)
  target_link_libraries(user_${name} PRIVATE fit_${name})
endforeach()
