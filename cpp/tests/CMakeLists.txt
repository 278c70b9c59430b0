foreach(name numerics api stored)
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
