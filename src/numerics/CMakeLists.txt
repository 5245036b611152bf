ombros_library(numerics PUBLIC ombros_core Eigen3::Eigen
               PRIVATE Boost::boost hwy::hwy PkgConfig::fftw PkgConfig::nlopt)
