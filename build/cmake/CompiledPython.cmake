# Every Python file with a .pxd beside it is compiled by Cython.

file(GLOB_RECURSE declarations CONFIGURE_DEPENDS RELATIVE "${CMAKE_SOURCE_DIR}" pycore/*.pxd)

# The .pxd files give the C types; the annotations are for mypy.
set(directives
  "language_level=3,annotation_typing=False,infer_types=True,cdivision=True,cpow=True"
  "boundscheck=False,wraparound=False,initializedcheck=False,auto_pickle=False,binding=False")
list(JOIN directives "," directives)

# Beside the translated files, which include them.
foreach(header link.h machine.h)
  configure_file(discon/${header} ${header} COPYONLY)
endforeach()

foreach(declaration IN LISTS declarations)
  cmake_path(GET declaration PARENT_PATH folder)
  cmake_path(GET declaration STEM name)
  if(NOT EXISTS "${CMAKE_SOURCE_DIR}/${folder}/${name}.py")
    continue()
  endif()
  string(REPLACE "/" "_" target "${folder}/${name}")
  set(translated "${CMAKE_BINARY_DIR}/${target}.c")
  add_custom_command(
    OUTPUT "${translated}"
    COMMAND Python::Interpreter -m cython -X "${directives}" --depfile -I "${CMAKE_SOURCE_DIR}"
            "${CMAKE_SOURCE_DIR}/${folder}/${name}.py" -o "${translated}"
    DEPENDS "${folder}/${name}.py" "${declaration}"
    DEPFILE "${translated}.dep"
    VERBATIM)
  Python_add_library(${target} MODULE WITH_SOABI "${translated}")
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
