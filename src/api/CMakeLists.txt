# libombros: the functions of include/ombros, with everything that they need linked in and hidden.
ombros_sources(sources)
add_library(ombros_api SHARED ${sources})
add_library(ombros::ombros ALIAS ombros_api)
set_target_properties(ombros_api PROPERTIES OUTPUT_NAME ombros EXPORT_NAME ombros
                      VERSION ${PROJECT_VERSION} SOVERSION 0.1)  # until a public struct changes
target_include_directories(ombros_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:include>)
target_compile_features(ombros_api INTERFACE cxx_std_17)
target_link_libraries(ombros_api PRIVATE ombros_method_table ombros_keys ombros_yaml)
target_link_options(ombros_api PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
