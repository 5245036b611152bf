ombros_library(phase_annealing PUBLIC ombros_method ombros_numerics
               PRIVATE ombros_statistics hwy::hwy)
