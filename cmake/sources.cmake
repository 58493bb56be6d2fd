# Sets `variable` to every C file under `folder`.
function(layer_sources variable folder)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.c)
  set(${variable} ${found} PARENT_SCOPE)
endfunction()

# Writes `macro(name)` for each name.c in `folder`, so that adding a file adds a command or a check.
function(list_folder folder macro output)
  file(GLOB found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.c)
  set(lines "")
  foreach(file ${found})
    get_filename_component(name ${file} NAME_WE)
    string(APPEND lines "${macro}(${name})\n")
  endforeach()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/${output} CONTENT "${lines}")
endfunction()
