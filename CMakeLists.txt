cmake_minimum_required(VERSION 3.20)
project(pydiscon LANGUAGES C)

option(PYDISCON_WERROR "Treat warnings in our own C as errors" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)

set(CMAKE_C_STANDARD 11)
if(NOT MSVC)
  set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

include(build/cmake/Library.cmake)
include(build/cmake/CompiledPython.cmake)
