# Installs the library, its headers and the files that find_package(tailwise) reads.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tailwise)

install(TARGETS tailwise EXPORT tailwise)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include/ TYPE INCLUDE)
install(EXPORT tailwise NAMESPACE tailwise:: FILE tailwise-targets.cmake DESTINATION ${package_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/tailwise-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/tailwise-config.cmake
              ${PROJECT_BINARY_DIR}/tailwise-config-version.cmake DESTINATION ${package_dir})

# For pkg-config. Its paths are relative, so the prefix may be chosen when installing.
set(pc_dir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pc_to_prefix ${pc_dir} ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH pc_to_headers ${pc_dir} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
if(type STREQUAL "SHARED_LIBRARY")
  set(pc_cflags -DTAILWISE_SHARED)
else()
  # A C compiler does not link the C++ runtime by itself.
  set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(FILTER runtime INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
  list(REMOVE_DUPLICATES runtime)
  list(TRANSFORM runtime PREPEND -l)
  string(JOIN " " pc_libs ${runtime} -pthread)
endif()
configure_file(${PROJECT_SOURCE_DIR}/cmake/tailwise.pc.in ${PROJECT_BINARY_DIR}/tailwise.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/tailwise.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
