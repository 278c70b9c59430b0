find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
file(GLOB bindings CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${bindings})
tailwise_private_settings(_core)
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0) # pybind11 is slow to read
# For glue, the time to build matters more.
if(TAILWISE_SANITIZE)
  target_compile_options(_core PRIVATE -O0)
else()
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
  tailwise_flags(_core -ffinite-loops) # or freeing an array would visit each of its elements
endif()
target_compile_definitions(_core PRIVATE TAILWISE_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE tailwise)
install(TARGETS _core DESTINATION tailwise)
