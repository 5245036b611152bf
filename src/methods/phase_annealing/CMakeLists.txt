ombros_library(phase_annealing PUBLIC ombros_shared ombros_numerics
               PRIVATE ombros_statistics hwy::hwy)
