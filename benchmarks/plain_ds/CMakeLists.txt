add_executable(plain-ds plain_ds.cpp)
target_link_libraries(plain-ds PRIVATE netcdf::netcdf)
# The baseline gets every advantage that the compiler can give it on this machine.
target_compile_options(plain-ds PRIVATE -march=native -ffp-contract=fast)
