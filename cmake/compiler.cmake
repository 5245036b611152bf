# Language level and flags for everything that the project compiles.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)  # the methods go into a shared library too
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Most of a small file's build and lint goes on the standard headers and their templates, so the
# sources of a folder are compiled together. Their file-local names must then differ.
option(CMAKE_UNITY_BUILD "Compile the sources of a folder in batches" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 24)

find_program(OMBROS_CCACHE ccache)
if(OMBROS_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With the base folder set, checkouts in different places share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${OMBROS_CCACHE})
endif()

add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)  # no path of the checkout in programs
# Fused multiply-adds only where the source asks for them, so that inlining changes no value.
add_compile_options(-ffp-contract=off)
add_compile_options(-fno-math-errno -fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
                    -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # Before version 13 these misfire inside std::string and std::variant.
  add_compile_options(-Wno-restrict -Wno-free-nonheap-object)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # From version 13 on this misfires on every look-up that is handed its key as a temporary.
  add_compile_options(-Wno-dangling-reference)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT OMBROS_SANITIZE)
  # A batch of sources uses up GCC's budget for inlining, which leaves calls in the hottest loops.
  add_compile_options(--param=inline-unit-growth=200)
endif()
if(OMBROS_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(OMBROS_MARCH)
  add_compile_options(-march=${OMBROS_MARCH})
endif()
if(OMBROS_SANITIZE)
  add_compile_options(-Og -fsanitize=address,undefined -fno-sanitize-recover=undefined
                      -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
