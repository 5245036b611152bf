#pragma once

// Experiments made in memory, and the statistics of what they give.

#include "methods/in_memory.hpp"
#include "statistics/monthly.hpp"
#include "support/support.hpp"

namespace ombros::neyman_scott::runs {

/// Two stations 10 km apart, and a third at the far corner of their rectangle.
inline const Stations kThreeStations{{"a", 0, 0}, {"b", 10e3, 0}, {"c", 40e3, 30e3}};

/// The `parameters:` line for storms common to most tests, with further keys.
[[nodiscard]] std::string parameters(const std::string& further);

/// One member from 2001 on, with the keys in `yaml`.
[[nodiscard]] Experiment experiment(const std::string& yaml, int64_t years, Seconds step,
                                    const Stations& stations = {});
[[nodiscard]] MemoryEnsemble run(const Experiment& experiment);

/// The first member of a run at stations, as a gauge table.
[[nodiscard]] SeriesTable as_record(const MemoryEnsemble& ensemble);

/// A statistic's mean over the calendar months, with its standard error from their spread.
struct Estimate {
  double value = 0;
  double error = 0;
};
[[nodiscard]] Monthly by_month(const SeriesTable& record, const std::string& name, size_t column,
                               size_t other_column = 0);
[[nodiscard]] Estimate measure(const SeriesTable& record, const std::string& name, size_t column,
                               size_t other_column = 0);

/// A variable of the model group.
[[nodiscard]] const std::vector<double>& stored(const MemoryEnsemble& ensemble,
                                                const std::string& variable);
/// One value of `fitted` or `target`.
[[nodiscard]] double stored(const MemoryEnsemble& ensemble, const std::string& variable,
                            const std::string& statistic, int month, size_t station);

}  // namespace ombros::neyman_scott::runs
