# From 2.2 on, Ceres looks for its own dependencies with the C compiler. Include
# this before find_package(Ceres).

include(CheckLanguage)
check_language(C)
if(CMAKE_C_COMPILER)
  enable_language(C)
endif()
