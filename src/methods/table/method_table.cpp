#include "methods/table/method_table.hpp"

#include "methods/disaggregate/disaggregate.hpp"
#include "methods/downscale/downscale.hpp"
#include "methods/ds_fields/ds_fields.hpp"
#include "methods/ds_series/ds_series.hpp"
#include "methods/meta_gaussian/meta_gaussian.hpp"
#include "methods/neyman_scott/neyman_scott.hpp"
#include "methods/phase_annealing/phase_annealing.hpp"

namespace ombros {

const std::vector<MethodEntry>& method_table() {
  static const std::vector<MethodEntry> table{
      ds_series::entry(),     ds_fields::entry(),       neyman_scott::entry(),
      meta_gaussian::entry(), phase_annealing::entry(), disaggregate::entry(),
      downscale::entry(),
  };
  return table;
}

}  // namespace ombros
