#pragma once

#include "core/setting.hpp"
#include "methods/neyman_scott/model.hpp"

namespace ombros::neyman_scott {

/// The model that the keys under `parameters:` describe: nu for one site, else rho and gamma.
[[nodiscard]] Variant variant_of_parameters(const Setting& parameters);

/// Sets the months of a model whose variant, activation and gauges are known. The stations for
/// which a parameter is given become its nodes; all of them do if none is given by station.
void read_parameters(const Setting& parameters, Model& model);

}  // namespace ombros::neyman_scott
