cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

set(TAILWISE_SOURCE "" CACHE PATH "Build tailwise from this checkout instead of finding it")
if(TAILWISE_SOURCE)
  add_subdirectory(${TAILWISE_SOURCE} tailwise)
else()
  find_package(tailwise 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE tailwise::tailwise)
