#include "runs.hpp"

#include <algorithm>

#include "methods/neyman_scott/neyman_scott.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott::runs {

std::string parameters(const std::string& further) {
  return "parameters: {lambda: 0.015, beta: 0.05, eta: 1.3, intensity_mean: 1.2, " + further +
         "}\n";
}

Experiment experiment(const std::string& yaml, int64_t years, Seconds step,
                      const Stations& stations) {
  Experiment result;
  result.file = test::yaml("method: neyman-scott\n" + yaml);
  result.realizations = 1;
  result.period = {.start = test::at("2001-01-01"), .years = years};
  result.step = step;
  if (!stations.empty()) result.inputs["stations"] = {"stations.csv", stations};
  return result;
}

MemoryEnsemble run(const Experiment& experiment) { return run_in_memory(entry(), experiment); }

SeriesTable as_record(const MemoryEnsemble& ensemble) {
  SeriesTable record{ensemble.layout.time};
  const std::vector<float> depths_mm = ensemble.member_mm(0);
  const auto& stations = std::get<Stations>(ensemble.layout.places);
  for (size_t s = 0; s < stations.size(); ++s) {
    Series& column = record.columns.emplace_back(Series{stations[s].id});
    for (size_t i = s; i < depths_mm.size(); i += stations.size()) {
      column.values.push_back(depths_mm[i]);
    }
  }
  return record;
}

Monthly by_month(const SeriesTable& record, const std::string& name, size_t column,
                 size_t other_column) {
  RainStatistic statistic = RainStatistic::parse(name).value();
  statistic.dry_below_mm = statistic.duration < kDay ? 0.1 : 0.2;
  const MonthlyWindows windows(record.time, statistic.duration);
  return windows.by_month(statistic, windows.sums(record.columns[column].values),
                          windows.sums(record.columns[other_column].values));
}

Estimate measure(const SeriesTable& record, const std::string& name, size_t column,
                 size_t other_column) {
  const Monthly values = by_month(record, name, column, other_column);
  return {mean(values), std::sqrt(variance(values) / kMonths)};
}

const std::vector<double>& stored(const MemoryEnsemble& ensemble, const std::string& variable) {
  return ensemble.layout.groups.at("model").at(variable).as<double>();
}

double stored(const MemoryEnsemble& ensemble, const std::string& variable,
              const std::string& statistic, int month, size_t station) {
  const Group& model = ensemble.layout.groups.at("model");
  const auto& names = model.at("statistic_name").as<std::string>();
  const auto row = std::ranges::find(names, statistic) - names.begin();
  const size_t stations = model.at("station_id").as<std::string>().size();
  return stored(ensemble, variable).at((row * kMonths + month) * stations + station);
}

}  // namespace ombros::neyman_scott::runs
