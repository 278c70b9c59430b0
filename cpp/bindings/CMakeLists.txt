find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS module.cpp kernels.cpp methods.cpp sample.cpp cells.cpp codes.cpp totals.cpp
                    fit.cpp many.cpp maxima.cpp monitor.cpp rolling.cpp rows.cpp table.cpp)
tailwise_private_settings(_core)
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0) # pybind11 is slow to read
target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>) # glue: time to build matters more
target_compile_definitions(_core PRIVATE TAILWISE_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE tailwise)
install(TARGETS _core DESTINATION tailwise)
