# Every Python file with a .pxd beside it is compiled by Cython.

file(GLOB_RECURSE declarations CONFIGURE_DEPENDS RELATIVE "${CMAKE_SOURCE_DIR}" pycore/*.pxd)
set(translated "${CMAKE_BINARY_DIR}/translated")

foreach(declaration IN LISTS declarations)
  cmake_path(GET declaration PARENT_PATH folder)
  cmake_path(GET declaration STEM name)
  if(NOT EXISTS "${CMAKE_SOURCE_DIR}/${folder}/${name}.py")
    continue()
  endif()
  list(APPEND sources "${folder}/${name}.py")
  list(APPEND translations "${translated}/${folder}/${name}.c")
  string(REPLACE "/" "_" target "${folder}/${name}")
  Python_add_library(${target} MODULE WITH_SOABI "${translated}/${folder}/${name}.c")
  add_dependencies(${target} translate)
  target_include_directories(${target} PRIVATE discon)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME "${name}" LIBRARY_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/${folder}")
  # No fused multiply-add, so that demands do not depend on the processor. Vectorised loads of
  # three-vectors that were just stored one by one stall.
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -O3 -ffp-contract=off -fno-math-errno -fno-tree-vectorize)
    target_link_libraries(${target} PRIVATE m)
  endif()
  install(TARGETS ${target} DESTINATION "${folder}")
endforeach()

add_custom_command(
  OUTPUT "${translated}/stamp"
  BYPRODUCTS ${translations}
  COMMAND Python::Interpreter build/translate.py "${translated}" ${sources}
  DEPENDS build/translate.py ${sources} ${declarations}
  WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"
  VERBATIM)
add_custom_target(translate DEPENDS "${translated}/stamp")
