foreach(name numerics api stored monitor)
  add_executable(test_${name} test_${name}.cpp)
  tailwise_private_settings(test_${name})
  target_link_libraries(test_${name} PRIVATE tailwise Threads::Threads)
  target_compile_definitions(test_${name} PRIVATE TAILWISE_STORED="${PROJECT_SOURCE_DIR}/tests/stored")
  # A level that the processor lacks is reported as skipped.
  foreach(level baseline avx2 avx512)
    add_test(NAME ${name}_${level} COMMAND test_${name})
    set_tests_properties(${name}_${level} PROPERTIES ENVIRONMENT TAILWISE_SIMD=${level}
                                                     SKIP_RETURN_CODE 77)
  endforeach()
endforeach()

add_executable(test_c test_c.c)
set_target_properties(test_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
tailwise_flags(test_c -Wall -Wextra -pedantic-errors)
tailwise_sanitize(test_c)
target_link_libraries(test_c PRIVATE tailwise)
add_test(NAME c COMMAND test_c)

add_custom_target(tailwise_tests DEPENDS test_numerics test_api test_stored test_monitor test_c)
