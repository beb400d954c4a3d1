add_sources_by_folder(ceres_sip_objects src/*.cc)
target_include_directories(ceres_sip_objects PUBLIC include)
target_include_directories(ceres_sip ${system_unless_top_level}
  INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
