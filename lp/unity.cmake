# Makes HiGHS compile faster. `cargow` and the Python package's build name this file in
# CMAKE_TOOLCHAIN_FILE.

# Source files are taken several at a time.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)

# We run the dual simplex alone, without presolve. The other solvers are more than half of the
# source, and are not optimised.
function(prizecut_group_highs)
  if(NOT TARGET highs)
    return()
  endif()
  get_target_property(sources highs SOURCES)
  get_target_property(source_folder highs SOURCE_DIR)
  get_target_property(build_folder highs BINARY_DIR)
  set_target_properties(highs PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    get_filename_component(path "${source}" ABSOLUTE BASE_DIR "${source_folder}")
    file(RELATIVE_PATH name "${source_folder}" "${path}")
    if(name MATCHES "^(simplex|util|parallel)/")
      set(group simplex)
      set(level -O3)
    elseif(name MATCHES "^(lp_data|model|interfaces)/")
      set(group interface)
      set(level -O1)
    elseif(name MATCHES "^(mip|presolve|ipm|pdlp|qpsolver|io)/")
      string(REGEX REPLACE "presolve|qpsolver" mip group "${CMAKE_MATCH_1}")
      set(level -O0)
    else()
      continue()
    endif()
    set(unit "${build_folder}/CMakeFiles/highs.dir/Unity/unity_${group}")
    set_source_files_properties("${unit}_c.c" "${unit}_cxx.cxx"
      TARGET_DIRECTORY highs PROPERTIES COMPILE_OPTIONS ${level})
    set_source_files_properties("${path}" TARGET_DIRECTORY highs PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()

if(CMAKE_HOST_UNIX AND CMAKE_VERSION VERSION_GREATER_EQUAL 3.19)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL prizecut_group_highs)
endif()
