ombros_tests(api ombros::ombros)

# Compiled here too, so that the warnings and the lint see it.
add_library(ombros_consumer OBJECT consumer/consumer.cpp)
target_link_libraries(ombros_consumer PRIVATE ombros::ombros)
