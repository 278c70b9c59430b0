function(tailwise_test_program name)
  add_executable(${name} ${ARGN})
  tailwise_private_settings(${name})
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE tailwise Threads::Threads)
  target_compile_definitions(${name} PRIVATE TAILWISE_ROOT="${PROJECT_SOURCE_DIR}")
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>) # time to build matters more
endfunction()

# A level that the processor lacks is reported as skipped.
function(tailwise_test_at_each_level name)
  foreach(level baseline avx2 avx512)
    add_test(NAME ${name}_${level} COMMAND ${ARGN})
    set_tests_properties(${name}_${level} PROPERTIES ENVIRONMENT TAILWISE_SIMD=${level}
                                                     SKIP_RETURN_CODE 77)
  endforeach()
endfunction()

# The areas are those of cpp/src.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "tests/programs/")
tailwise_test_program(test_core main.cpp ${sources})
foreach(area support data models adapters results io)
  tailwise_test_at_each_level(${area} test_core tests/${area}/)
endforeach()
add_test(NAME plan COMMAND test_core tests/plan/)

# These need a program of their own: for the thread sanitizer, to count allocations, and for C.
foreach(name threads monitor)
  tailwise_test_program(test_${name} main.cpp programs/${name}.cpp)
  tailwise_test_at_each_level(${name} test_${name})
endforeach()

add_executable(test_c programs/c.c)
set_target_properties(test_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
tailwise_flags(test_c -Wall -Wextra -pedantic-errors)
tailwise_sanitize(test_c)
target_link_libraries(test_c PRIVATE tailwise)
add_test(NAME c COMMAND test_c)

add_custom_target(tailwise_tests DEPENDS test_core test_threads test_monitor test_c)
