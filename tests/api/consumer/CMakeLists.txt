# A project of its own, as a user of the library would write it. tests/cli/test_install.py builds
# it against an installed ombros.
cmake_minimum_required(VERSION 3.16)
project(consumer CXX)
find_package(ombros REQUIRED)
add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE ombros::ombros)
