cmake_minimum_required(VERSION 3.20)
project(tailwise VERSION 0.4.0 LANGUAGES CXX DESCRIPTION "Estimates the far tail of a distribution")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" tailwise_is_top_level)
option(TAILWISE_PYTHON "Build the Python module" OFF)
option(TAILWISE_TESTS "Build the C++ tests" OFF)
set(TAILWISE_SANITIZE "" CACHE STRING "Sanitizers for the library and its tests, as for -fsanitize=")

if(tailwise_is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "tailwise needs GCC 12 or Clang 14 or later, for their vector extensions. "
                      "On Windows, use MinGW-w64, or clang-cl with -T ClangCL.")
endif()

# Compiler flags in GCC's spelling, which clang-cl takes behind a prefix.
function(tailwise_flags target)
  set(flags ${ARGN})
  if(MSVC)
    list(TRANSFORM flags PREPEND /clang:)
  endif()
  target_compile_options(${target} PRIVATE ${flags})
endfunction()

function(tailwise_sanitize target)
  if(TAILWISE_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${TAILWISE_SANITIZE}
                                             -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=${TAILWISE_SANITIZE})
  endif()
endfunction()

# The suffix finds the cmeel-eigen wheel; a system Eigen is found as usual.
find_package(Eigen3 CONFIG REQUIRED PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
find_package(Threads REQUIRED)
include(GNUInstallDirs)

# Settings for a target that reads the private headers. None of them reaches a consumer.
function(tailwise_private_settings target)
  get_target_property(eigen_headers Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
  target_include_directories(${target} SYSTEM PRIVATE ${eigen_headers})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src
                                               ${PROJECT_SOURCE_DIR}/cpp/include)
  target_compile_features(${target} PRIVATE cxx_std_17)
  # Under its own name, our Eigen cannot be merged with a consumer's, built with other flags.
  target_compile_definitions(${target} PRIVATE Eigen=tailwise_eigen EIGEN_MAX_ALIGN_BYTES=16)
  # These two undo a parent project's -ffast-math, and keep its -march from changing our numbers.
  tailwise_flags(${target} -fno-fast-math -ffp-contract=off -fno-math-errno -Wall -Wextra)
  if(WIN32)
    target_compile_definitions(${target} PRIVATE NOMINMAX _CRT_SECURE_NO_WARNINGS)
  endif()
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                        CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  tailwise_sanitize(${target})
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
list(FILTER sources EXCLUDE REGEX "kernels/kernels.cpp$")
if(TAILWISE_PYTHON OR TAILWISE_TESTS)
  add_library(tailwise STATIC ${sources}) # both reach symbols that a shared build hides
else()
  add_library(tailwise ${sources})
endif()
add_library(tailwise::tailwise ALIAS tailwise)
tailwise_private_settings(tailwise)
target_include_directories(tailwise PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(tailwise PUBLIC cxx_std_17)
target_link_libraries(tailwise PRIVATE Threads::Threads)
target_compile_definitions(tailwise PRIVATE TAILWISE_VERSION="${PROJECT_VERSION}")
set_target_properties(tailwise PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
# Eigen's headers take longer to read than most of our files take to compile.
target_precompile_headers(tailwise PRIVATE cpp/src/support/numerics/newton.hpp <functional> <memory>)
# Each folder is one unit, so that the templates that its files share are compiled once.
set_target_properties(tailwise PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
get_target_property(type tailwise TYPE)
if(type STREQUAL "SHARED_LIBRARY")
  target_compile_definitions(tailwise PUBLIC TAILWISE_SHARED PRIVATE TAILWISE_BUILDING)
endif()

function(tailwise_kernels level)
  set(target tailwise_kernels_${level})
  add_library(${target} OBJECT cpp/src/support/kernels/kernels.cpp)
  tailwise_private_settings(${target})
  target_compile_definitions(${target} PRIVATE TAILWISE_LEVEL=${level})
  tailwise_flags(${target} ${ARGN})
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND TAILWISE_X86)
    # There GCC spills wide registers as if the stack were aligned for them, and it is not.
    tailwise_flags(${target} -Wa,-muse-unaligned-vector-move)
  endif()
  target_sources(tailwise PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TAILWISE_X86)
if(TAILWISE_X86)
  tailwise_kernels(baseline)
  tailwise_kernels(avx2 -mavx2 -mfma -mno-avx512f -ffp-contract=fast)
  tailwise_kernels(avx512 -mavx512f -mavx512dq -mfma -ffp-contract=fast)
  target_compile_definitions(tailwise PRIVATE TAILWISE_X86)
else()
  tailwise_kernels(baseline -ffp-contract=fast) # on ARM, NEON with its fused multiply-add
endif()

if(TAILWISE_PYTHON)
  add_subdirectory(cpp/bindings)
else()
  include(cmake/install.cmake)
endif()
if(TAILWISE_TESTS)
  enable_language(C)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
