ombros_library(phase_annealing FOLDERS model anneal
               PUBLIC ombros_shared ombros_numerics
               PRIVATE ombros_statistics hwy::hwy)
