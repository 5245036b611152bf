#include "experiment/keys/keys.hpp"

#include <algorithm>

namespace ombros {

const std::vector<TopKey>& top_keys() {
  static const std::vector<TopKey> keys{
      {"seed", "1", "another seed gives another ensemble", true, true},
      {"realizations", "10", "how many members to make; 0 only fits", true, true},
      {"first_realization", "0", "the number of the first member, to add to an ensemble", true,
       true},
      {"training", "{start: 1950-01-01, end: 1989-12-31}",
       "what to learn from; the whole record by default"},
      {"period", "{start: 2031-01-01, years: 100}",
       "what to simulate, with `end` or `years`; as `training` by default"},
      {"step", "1h", "the step of the output"},
      {"grid", "{x0: 0, y0: 0, dx: 1000, nx: 50, ny: 40}",
       "simulate on a grid: metres, from the first cell's centre; or {like: FILE}"},
      {"crs", "EPSG:32632", "the projection of x and y"},
      {"exclude", "[gauge-a]", "gauges to drop"},
      {"withhold", "[gauge-b]", "gauges to simulate at and score, but not to learn from"},
      {"refits", "20",
       "fit this many resamplings of the record, so that the members carry the fit's uncertainty"},
      {"model", "earlier.nc", "reuse the fit in this store"},
      {"parameters", "{}", "use these in place of a fit"},
      {"then", "[{method: disaggregate, inputs: {fine: five-minutes.csv}}]",
       "further links of a chain, each of which takes the store before it as its rain", true},
      {"compress", "false", "pack the finished store, which takes time and saves disk", true, true},
      {"output", "ensemble.nc", "the store; the experiment's name with .nc if left out", true,
       true},
  };
  return keys;
}

std::vector<TopKey> top_keys_of(const MethodEntry& method) {
  std::vector<TopKey> keys;
  for (TopKey key : top_keys()) {
    const auto own = std::ranges::find(method.keys, key.key, &KeySpec::key);
    if (own != method.keys.end()) {
      if (!own->example.empty()) key.example = own->example;
      if (!own->help.empty()) key.help = own->help;
    } else if (!key.for_all_methods) {
      continue;
    }
    keys.push_back(std::move(key));
  }
  return keys;
}

std::vector<std::string> method_names(const std::vector<MethodEntry>& methods) {
  std::vector<std::string> names(methods.size());
  std::ranges::transform(methods, names.begin(), &MethodEntry::name);
  return names;
}

const MethodEntry& find_method(const std::vector<MethodEntry>& methods, const Setting& name) {
  return *std::ranges::find(methods, name.choice(method_names(methods)), &MethodEntry::name);
}

const MethodEntry& find_method(const std::vector<MethodEntry>& methods, std::string_view name) {
  const Setting given{
      .kind = Setting::Kind::scalar, .value = std::string(name), .path = "the method"};
  return find_method(methods, given);
}

}  // namespace ombros
