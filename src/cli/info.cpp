#include <sstream>

#include "cli/command.hpp"
#include "cli/json_output.hpp"
#include "cli/store_summary.hpp"
#include "core/text.hpp"
#include "engine/console.hpp"
#include "readers/inputs/inputs.hpp"
#include "schema/ensemble_text.hpp"
#include "store/ensemble.hpp"
#include "store/journal.hpp"

namespace ombros {
namespace {

struct InfoFlags {
  std::vector<std::string> files;
  std::string file;  ///< the first of them
  std::vector<std::string> overrides;
  bool json = false;
  bool verify = false;
};

void print_indented(const std::string& title, const std::string& text) {
  fmt::print("{}\n", title);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) fmt::print("  {}\n", line);
}

Json store_json(const StoreReader& store) {
  const Provenance provenance = store.provenance();
  const std::vector<int8_t> done = store.done();
  Json json{{"method", provenance.method},
            {"complete", store.is_complete()},
            {"items", done.size()},
            {"items_done", std::ranges::count(done, 1)},
            {"file", store.file().string()},
            {"realizations", store.realizations().size()},
            {"steps", store.time().count},
            {"step_seconds", store.time().step},
            {"start", time_text(store.time().span().start)},
            {"end", time_text(store.time().span().end)},
            {"places", place_count(store.places())},
            {"ombros_format", store.format()},
            {"ombros_version", provenance.version},
            {"experiment", provenance.experiment},
            {"warnings", store.warnings()}};
  return json;
}

void print_store(const StoreReader& store) {
  const Provenance provenance = store.provenance();
  const std::vector<int8_t> done = store.done();
  fmt::print("{}: a store of {}, from ombros {}\n  {}\n", store.file().string(), provenance.method,
             provenance.version, contents_text(store));
  if (store.is_complete()) {
    fmt::print("  complete\n");
  } else {
    fmt::print(
        "  NOT COMPLETE: {} of {} are done, and the rest reads as dry. Finish it with "
        "'ombros run --resume'\n",
        count_text(std::ranges::count(done, 1)), count_text(std::ssize(done), "item"));
  }
  if (const auto partial = RunFiles(store.file()).partial; std::filesystem::exists(partial)) {
    fmt::print("  an unfinished run is set to replace it: {}\n", partial.string());
  }
  print_indented("Experiment", provenance.experiment);
  if (!provenance.checksums.empty()) print_indented("Inputs (SHA-256)", provenance.checksums);
  for (const std::string& text : store.warnings()) fmt::print("Warning: {}\n", text);
}

/// A run that was interrupted in its fit has a journal and no store yet.
void print_unfitted(const InfoFlags& flags, const Provenance& provenance) {
  if (flags.json) {
    return print_json(
        {{"method", provenance.method}, {"complete", false}, {"items", 0}, {"items_done", 0}});
  }
  fmt::print(
      "{}: a run of {}\n  NOT COMPLETE: it has not finished its fit. Finish it with "
      "'ombros run --resume'\n",
      flags.file, provenance.method);
}

void print_input(const InfoFlags& flags) {
  Warnings warnings;
  const Description description =
      describe_input(input_setting(flags.file, flags.overrides), warnings);
  if (flags.json) {
    Json json = Json::parse(description.json);
    json["warnings"] = warnings.texts();
    print_json(json);
  } else {
    for (const std::string& line : description.lines) fmt::print("{}\n", line);
  }
  std::fflush(stdout);
  Console console(false);
  for (const std::string& text : warnings.texts()) console.warn(text);
}

/// The stores of a job array, which must be complete and of one experiment.
void print_ensemble(const InfoFlags& flags) {
  const Ensemble ensemble(flags.files, false);
  for (const auto& file : flags.verify ? ensemble.files() : std::vector<std::filesystem::path>{}) {
    StoreReader(file).verify();
  }
  if (flags.json) {
    Json json = store_json(ensemble.front());
    json["realizations"] = ensemble.size();
    return print_json(json);
  }
  fmt::print("{} of {}\n  {}\n", count_text(std::ssize(flags.files), "store"),
             ensemble.front().provenance().method,
             ensemble_text(ensemble.front().outline(), ensemble.size()));
}

void info(const InfoFlags& flags) {
  if (find_store(flags.file) && flags.overrides.empty()) {
    const StoreReader store(flags.file);
    if (flags.verify || std::filesystem::file_size(store.file()) < kQuicklyVerifiedBytes)
      store.verify();
    return flags.json ? print_json(store_json(store)) : print_store(store);
  }
  if (!std::filesystem::exists(flags.file)) {
    if (const auto unfitted = Journal::provenance_in(RunFiles(flags.file).journal)) {
      return print_unfitted(flags, *unfitted);
    }
  }
  print_input(flags);
}

}  // namespace

Command info_command(const Program& /*program*/) {
  auto flags = std::make_shared<InfoFlags>();
  return {"info",
          "Describe a store, or any input file as it would be read",
          {{"FILE", &flags->files, "A table, a grid, or the stores of one ensemble"},
           {"--set", &flags->overrides, "A key of an input, as in units=inches", "KEY=VALUE"},
           {"--verify", &flags->verify, "Compare a store above 1 GB with its checksums too"},
           {"--json", &flags->json, "Print one JSON object"}},
          [flags] {
            flags->file = flags->files.at(0);
            flags->files.size() > 1 ? print_ensemble(*flags) : info(*flags);
          }};
}

}  // namespace ombros
