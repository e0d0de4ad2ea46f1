# Cython compiles the step as one module, and every Python file that has a .pxd beside it.

file(GLOB_RECURSE step CONFIGURE_DEPENDS pycore/step/*.py)
file(GLOB_RECURSE declarations CONFIGURE_DEPENDS RELATIVE "${CMAKE_SOURCE_DIR}" pycore/*.pxd)
set(translated "${CMAKE_BINARY_DIR}/translated")

set(modules pycore/step/_compiled)
foreach(declaration IN LISTS declarations)
  cmake_path(REMOVE_EXTENSION declaration OUTPUT_VARIABLE module)
  if(EXISTS "${CMAKE_SOURCE_DIR}/${module}.py")
    list(APPEND modules "${module}")
    list(APPEND sources "${module}.py")
  endif()
endforeach()

foreach(module IN LISTS modules)
  cmake_path(GET module PARENT_PATH folder)
  cmake_path(GET module FILENAME name)
  list(APPEND translations "${translated}/${module}.c")
  string(REPLACE "/" "_" target "${module}")
  Python_add_library(${target} MODULE WITH_SOABI "${translated}/${module}.c")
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

if(NOT MSVC)
  target_compile_options(pycore_step__compiled PRIVATE -ftree-vectorize -fno-tree-slp-vectorize)
endif()

add_custom_command(
  OUTPUT "${translated}/stamp"
  BYPRODUCTS ${translations}
  COMMAND Python::Interpreter build/translate.py "${translated}" ${sources}
  DEPENDS build/translate.py build/step_source.py pycore/signals.py ${step} ${sources} ${declarations}
  WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"
  VERBATIM)
add_custom_target(translate DEPENDS "${translated}/stamp")
