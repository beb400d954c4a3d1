# The installed tree and the .deb. Neither records a path, so both can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/CeresSip)

install(TARGETS ceres_sip EXPORT CeresSipTargets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY plugin/include/ ${PROJECT_BINARY_DIR}/plugin/include/
                  adapters/include/ TYPE INCLUDE)
install(EXPORT CeresSipTargets NAMESPACE CeresSip:: DESTINATION ${config_dir})
if(TARGET ceres_sip_fit)
  file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR}
                                ${CMAKE_INSTALL_FULL_LIBDIR})
  if(BUILD_SHARED_LIBS)
    set_property(TARGET ceres_sip_fit APPEND
                 PROPERTY INSTALL_RPATH "$ORIGIN/${to_library}")
  endif()
  install(TARGETS ceres_sip_fit)
endif()

configure_file(cmake/CeresSipConfig.cmake.in CeresSipConfig.cmake @ONLY)
write_basic_package_version_file(CeresSipConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/CeresSipConfig.cmake
              ${PROJECT_BINARY_DIR}/CeresSipConfigVersion.cmake
              cmake/EnableC.cmake
        DESTINATION ${config_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME ceres-sip)
  set(CPACK_PACKAGE_CONTACT "ceres-sip maintainers")
  set(CPACK_PACKAGE_DESCRIPTION
      "The library, its headers and CMake package, and a curve-fitting tool.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "libceres-dev (>= ${ceres_series}), libceres-dev (<< ${next_ceres_series})")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  include(CPack)
endif()
