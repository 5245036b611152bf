#include "schema/coordinates.hpp"

#include <numeric>

#include "schema/groups.hpp"

namespace ombros {

void add_places(Group& group, const Places& places) {
  if (const Grid* grid = std::get_if<Grid>(&places)) return add_grid(group, *grid);
  add_stations(group, std::get<Stations>(places));
}

void add_realizations(Group& group, int64_t first, int64_t count) {
  std::vector<int32_t> realizations(count);
  std::iota(realizations.begin(), realizations.end(), first);
  group.add("realization", {{"realization", count}}, std::move(realizations), "1")
      .attributes["standard_name"] = "realization";
}

}  // namespace ombros
