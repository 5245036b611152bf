// The same annealing with the exact update and with a full transform for each trial: 12 gauges,
// an exponential covariance over a fifth of the side, a tolerance of 0.05. Prints a Markdown table.

#include <cstdio>
#include <ctime>

#include "methods/in_memory.hpp"
#include "methods/phase_annealing/anneal/annealing.hpp"
#include "methods/phase_annealing/anneal/phase_tracker.hpp"
#include "methods/phase_annealing/model/radar_pattern.hpp"

namespace ombros::phase_annealing {
namespace {

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// The plain way is timed over `plain_trials` at most, and scaled to the whole annealing.
void compare(int64_t side, int members, int64_t plain_trials) {
  LocalContext context;
  const Lattice lattice({0, 0, 1000, 1000, side, side});
  const std::vector known(side * side, 1.0);
  std::vector<int64_t> cells(12);
  for (int64_t g = 0; g < 12; ++g) cells[g] = (g * side / 12 + 1) * side + g * 5 % 12 * side / 12;
  const FieldModel model(lattice, {side / 5.0, side / 5.0}, known, cells, context);
  const Plane radar = lattice.field_of(model.starter(Random(1, "radar"), 0, context));
  const std::vector<double> scores = normal_scores(lattice.grid, lattice.to_cells(radar), known);
  std::vector<double> at_gauges(cells.size());
  for (size_t g = 0; g < cells.size(); ++g) at_gauges[g] = scores[cells[g]] + (g % 2 - 0.5) * 0.6;
  const Target target(model, scores, at_gauges);
  const TrialTables tables(model, context);
  const Samplers samplers(model);

  const auto run = [&](int member, const Spectrum& start, Walker& walker, int64_t cap) {
    const Random random(1, "trials", member);
    return static_cast<double>(
        anneal(target, nullptr, samplers, start, walker, {0.05, cap}, random, context).trials);
  };
  double trials = 0;
  const double fast_start = cpu_seconds();
  for (int member = 0; member < members; ++member) {
    const Spectrum start = model.starter(Random(1, "starter", member), 0, context);
    PhaseTracker tracker(target, tables, start, context);
    trials += run(member, start, tracker, 200 * side * side);
  }
  const double fast_s = (cpu_seconds() - fast_start) / trials;
  const Spectrum start = model.starter(Random(1, "starter"), 0, context);
  FullTransformWalker walker(target, start, context);
  const double plain_start = cpu_seconds();
  const double timed_trials = run(0, start, walker, plain_trials);
  const double plain_s = (cpu_seconds() - plain_start) / timed_trials;
  std::printf("| %d x %d | %.0f | %.2f | %.0f | %.3g | %.3g | %.0f |\n", static_cast<int>(side),
              static_cast<int>(side), trials / members, 1e6 * fast_s, 1e6 * plain_s,
              fast_s * trials / members, plain_s * trials / members, plain_s / fast_s);
}

}  // namespace
}  // namespace ombros::phase_annealing

int main() {
  std::puts(
      "| grid | trials | us a trial | with a transform | s a member | with a transform | ratio |\n"
      "| --- | --- | --- | --- | --- | --- | --- |");
  ombros::phase_annealing::compare(39, 40, 100'000);
  ombros::phase_annealing::compare(256, 3, 2000);
}
