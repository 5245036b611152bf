ombros_add_folders()
