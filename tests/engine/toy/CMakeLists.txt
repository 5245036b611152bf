# The real commands over one method that exists to exercise the engine.
add_executable(ombros-toy toy.cpp)
target_link_libraries(ombros-toy PRIVATE ombros_cli)
