#include "methods/table/method_table.hpp"

#ifdef HAS_ds_series
#include "methods/ds_series/ds_series.hpp"
#endif
#ifdef HAS_ds_fields
#include "methods/ds_fields/ds_fields.hpp"
#endif
#ifdef HAS_neyman_scott
#include "methods/neyman_scott/neyman_scott.hpp"
#endif
#ifdef HAS_meta_gaussian
#include "methods/meta_gaussian/meta_gaussian.hpp"
#endif
#ifdef HAS_phase_annealing
#include "methods/phase_annealing/phase_annealing.hpp"
#endif

namespace ombros {

const std::vector<MethodEntry>& method_table() {
  static const std::vector<MethodEntry> table{
#ifdef HAS_ds_series
      ds_series::entry(),
#endif
#ifdef HAS_ds_fields
      ds_fields::entry(),
#endif
#ifdef HAS_neyman_scott
      neyman_scott::entry(),
#endif
#ifdef HAS_meta_gaussian
      meta_gaussian::entry(),
#endif
#ifdef HAS_phase_annealing
      phase_annealing::entry(),
#endif
  };
  return table;
}

}  // namespace ombros
