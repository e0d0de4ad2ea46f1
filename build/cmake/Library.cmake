# The DISCON library, the cffi module through which it enters Python, and the probe host.

set(generated "${CMAKE_BINARY_DIR}/generated")
set(shim "${CMAKE_SOURCE_DIR}/discon")

add_custom_command(
  OUTPUT "${generated}/embedding.c" "${generated}/records.h"
  COMMAND Python::Interpreter "${CMAKE_SOURCE_DIR}/build/generate.py" "${generated}"
  DEPENDS build/generate.py discon/link.h pycore/step/records.py
  VERBATIM)
add_custom_target(generate DEPENDS "${generated}/embedding.c" "${generated}/records.h")

add_library(discon MODULE discon/discon.c discon/loader.c discon/locate.c)
target_link_libraries(discon PRIVATE ${CMAKE_DL_LIBS} m)

# Python's symbols stay undefined here: the loader supplies whichever libpython fits.
add_library(discon_python MODULE discon/boot.c "${generated}/embedding.c")
target_link_libraries(discon_python PRIVATE Python::Module Threads::Threads)

add_executable(discon_probe discon/probe.c)
target_link_libraries(discon_probe PRIVATE ${CMAKE_DL_LIBS})

foreach(target discon discon_python discon_probe)
  add_dependencies(${target} generate)
  target_include_directories(${target} PRIVATE "${generated}" "${shim}")
  target_compile_definitions(${target} PRIVATE
    PYTHON_VERSION="${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}")
  set_target_properties(${target} PROPERTIES C_VISIBILITY_PRESET hidden)
  install(TARGETS ${target} DESTINATION pycore/lib)
endforeach()

set(warnings -Wall -Wextra -Wshadow -Wconversion)
if(PYDISCON_WERROR)
  list(APPEND warnings -Werror)
endif()
file(GLOB own_sources "${shim}/*.c")
set_source_files_properties(${own_sources} PROPERTIES COMPILE_OPTIONS "${warnings}")
