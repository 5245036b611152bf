ombros_library(method_table PUBLIC ombros_method
               PRIVATE ombros_ds_series ombros_ds_fields ombros_neyman_scott ombros_meta_gaussian
                       ombros_phase_annealing)
