#include "methods/downscale/downscale.hpp"

#include "methods/downscale/cost.hpp"
#include "methods/downscale/generator.hpp"
#include "methods/downscale/store_layout.hpp"

namespace ombros::downscale {
namespace {

class Downscale final : public Method {
 public:
  Downscale(const Experiment& experiment, const Options& options, Warnings& warnings)
      : plan_(experiment, options, warnings) {}

  [[nodiscard]] std::vector<std::string> describe() const override { return plan_.describe(); }
  [[nodiscard]] Cost estimate() const override { return estimate_cost(plan_); }
  [[nodiscard]] Outline outline() const override { return plan_.outline(); }

  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    return plan_.fit ? plan_.fit->next(history) : std::nullopt;
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const Fitted fitted =
        plan_.fit ? plan_.fit->result(history) : stored_fit(*plan_.experiment.model);
    const auto generator = std::make_shared<const Generator>(plan_, fitted, warnings);
    const int64_t spans = plan_.spans();
    return {store_layout(plan_, fitted, history), plan_.experiment.realizations * spans,
            [generator, spans](int64_t item, Context& context, Sink& sink) {
              generator->write_span(item / spans, item % spans, context, sink);
            },
            [spans](int64_t item) { return item / spans; }};
  }

 private:
  Plan plan_;
};

}  // namespace

MethodEntry entry() {
  return {.name = "downscale",
          .summary = "Moving, radar-like fields that keep the totals of coarse rain",
          .inputs = {{"rain", InputKind::coarse_rain, true, "coarse.nc",
                      "a coarse grid, one series as the areal mean, or a store of either"},
                     {"fine", InputKind::rain_grids, false, "radar.nc",
                      "radar to learn from, hours to years of it; needed unless model is given"},
                     {"motion", InputKind::motion, false, "motion.csv",
                      "time,u,v in m/s, or a grid of both: how the storms move"},
                     {"targets", InputKind::stations, false, "targets.csv",
                      "places; only the rain of their cells is stored"},
                     {"catchments", InputKind::catchments, false, "catchments.geojson",
                      "polygons; only their mean rain is stored"}},
          .keys = {{"training", "", "the part of inputs.fine to learn from; default: all"},
                   {"period", "", "the part of inputs.rain to downscale; default: all"},
                   {"step", "5min", "of the output; default: that of inputs.fine"},
                   {"grid", "", "of the fields; default: that of inputs.fine"},
                   {"crs"},
                   {"model"}},
          .declare_options = [](OptionReader& reader) { static_cast<void>(read_options(reader)); },
          .create = [](const Experiment& experiment, OptionReader& reader,
                       Warnings& warnings) -> std::unique_ptr<Method> {
            const Options options = read_options(reader);
            reader.reject_unknown();
            return std::make_unique<Downscale>(experiment, options, warnings);
          },
          .usual_inputs = {"fine"}};
}

}  // namespace ombros::downscale
