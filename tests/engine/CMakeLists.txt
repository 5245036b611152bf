ombros_tests(engine ombros_engine)
add_subdirectory(toy)
