add_executable(phase-annealing-trials trials.cpp)
target_link_libraries(phase-annealing-trials PRIVATE ombros_phase_annealing)
