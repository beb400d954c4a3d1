# Most of a file's compile time goes to Eigen's templates, so the files of each
# folder are compiled as one. Names must therefore be unique within a folder,
# even in unnamed namespaces.

function(add_sources_by_folder target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${CERES_SIP_UNITY_BUILD} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target}
                                PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

option(CERES_SIP_UNITY_BUILD "Compile each folder as one unit" ON)
