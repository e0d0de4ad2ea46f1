# The DISCON library, the cffi module through which it enters Python, the bridge and the probe host.

set(generated "${CMAKE_BINARY_DIR}/generated")
set(shim "${CMAKE_SOURCE_DIR}/discon")

add_custom_command(
  OUTPUT "${generated}/embedding.c" "${generated}/records.h"
  COMMAND Python::Interpreter "${CMAKE_SOURCE_DIR}/build/generate.py" "${generated}"
  DEPENDS build/generate.py discon/link.h pycore/step/host/records.py
  VERBATIM)
add_custom_target(generate DEPENDS "${generated}/embedding.c" "${generated}/records.h")

if(WIN32)
  set(family windows)
else()
  set(family posix)
  set(system_libraries ${CMAKE_DL_LIBS} m)
endif()
set(basics discon/system_${family}.c discon/text.c)
set(entry discon/entry.c discon/sharing.c ${basics})

add_library(discon MODULE
  ${entry} discon/embedded.c discon/loader.c discon/locate.c discon/dynamic_${family}.c)

# Python's symbols stay undefined here: the loader supplies whichever libpython fits.
add_library(discon_python MODULE discon/boot.c discon/boot_cffi.c)
target_link_libraries(discon_python PRIVATE Python::Module Threads::Threads)

add_executable(discon_probe discon/probe.c discon/dynamic_${family}.c ${basics})
set(libraries discon discon_python)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  file(GLOB bridge CONFIGURE_DEPENDS "${shim}/bridge/*.c")
  list(FILTER bridge EXCLUDE REGEX "_windows\\.c$")
  add_library(discon_bridge MODULE ${entry} ${bridge})
  list(APPEND libraries discon_bridge)
endif()

# `discon lib --bridge` compiles the Windows bridges from these, on any system.
install(DIRECTORY "${shim}/" DESTINATION pycore/lib/source)
install(FILES "${generated}/records.h" DESTINATION pycore/lib/source)

set_target_properties(${libraries} PROPERTIES PREFIX lib)
foreach(target ${libraries} discon_probe)
  add_dependencies(${target} generate)
  target_link_libraries(${target} PRIVATE ${system_libraries})
  target_include_directories(${target} PRIVATE "${generated}" "${shim}")
  target_compile_definitions(${target} PRIVATE
    PYTHON_MINOR=${Python_VERSION_MINOR} _CRT_SECURE_NO_WARNINGS CFFI_MESSAGEBOX=0)
  set_target_properties(${target} PROPERTIES C_VISIBILITY_PRESET hidden)
  install(TARGETS ${target} DESTINATION pycore/lib)
endforeach()

if(NOT MSVC)
  set(warnings -Wall -Wextra -Wshadow -Wconversion)
  if(PYDISCON_WERROR)
    list(APPEND warnings -Werror)
  endif()
  file(GLOB_RECURSE own_sources "${shim}/*.c")
  list(FILTER own_sources EXCLUDE REGEX "boot_cffi\\.c$")  # it includes generated code
  set_source_files_properties(${own_sources} PROPERTIES COMPILE_OPTIONS "${warnings}")
endif()
