#include "engine/run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/json_output.hpp"
#include "cli/store_summary.hpp"
#include "core/text.hpp"
#include "experiment/keys/keys.hpp"

namespace ombros {
namespace {

struct RunFlags {
  std::string experiment;
  std::string output;
  std::string threads;
  std::string max_time;
  bool json = false;
  RunRequest request;
};

void print_summary(const Program& program, const RunResult& result, bool is_last) {
  const std::string name = shell_word(result.store);
  if (result.was_complete) return fmt::print("{} is complete already; nothing to do.\n", name);
  const StoreReader store(result.store);
  fmt::print("Wrote {} ({}) in {}:\n  {}\n", name,
             bytes_text(static_cast<double>(std::filesystem::file_size(result.store))),
             elapsed_text(result.seconds), contents_text(store));
  if (const auto warnings = std::ssize(store.warnings()); warnings > 0) {
    fmt::print("  with {}, which the store keeps\n", count_text(warnings, "warning"));
  }
  if (!is_last) return;
  const MethodEntry& method = find_method(program.methods, store.provenance().method);
  if (!store.realizations().empty()) {
    fmt::print(
        "Next: see how it compares with the observations:\n"
        "  ombros report {} --output report.html\n"
        "Then hand it to a model with 'ombros export', or open it with xarray or cdo.\n",
        name);
  } else if (std::ranges::count(method.keys, "model", &KeySpec::key) > 0) {
    fmt::print("Next: simulate from this fit with 'model: {}' in an experiment.\n", name);
  } else {
    fmt::print("Next: see the fit with 'ncdump -g model {}'.\n", name);
  }
}

/// A reader that has left must not end the run, so the result of writing is not looked at.
void print_json_line(const Json& json) {
  std::puts(json.dump(-1, ' ', false, Json::error_handler_t::replace).c_str());
  std::fflush(stdout);
}

void print_progress(const std::string& activity, int64_t finished, int64_t items) {
  print_json_line({{"activity", activity}, {"finished", finished}, {"items", items}});
}

void print_stores(const std::vector<RunResult>& results) {
  std::vector<std::string> stores;
  stores.reserve(results.size());
  for (const RunResult& result : results) stores.push_back(result.store.string());
  print_json_line({{"stores", stores}});
}

void run(const Program& program, const RunFlags& flags) {
  RunRequest request = flags.request;
  request.experiment = flags.experiment;
  request.output = flags.output;
  request.threads = thread_count(flags.threads);
  if (flags.json) request.on_progress = print_progress;
  if (!flags.max_time.empty())
    request.max_time = flag_value("--max-time", flags.max_time).duration();
  program.world.together([&] { program.world.demand_all_tasks(); });
  const std::vector<RunResult> results = run_experiment(program.world, request, program.methods);
  if (!program.world.is_root()) return;
  if (flags.json) return print_stores(results);
  if (request.quiet) return;
  for (const RunResult& result : results)
    print_summary(program, result, &result == &results.back());
}

}  // namespace

Command run_command(const Program& program) {
  auto flags = std::make_shared<RunFlags>();
  RunRequest& request = flags->request;
  return {"run",
          "Fit and simulate, alone or under mpirun or srun",
          {{"EXPERIMENT", &flags->experiment, "The YAML file"},
           {"--output", &flags->output, "The store, in place of the experiment's", "FILE"},
           {"--set", &request.overrides, "Change a key, as in options.preset=paper", "KEY=VALUE"},
           {"--threads", &flags->threads, "Threads on each rank; by default its cores", "N"},
           {"--overwrite", &request.overwrite, "Replace the store once the new one is complete"},
           {"--resume", &request.resume, "Finish an interrupted run, or start it if there is none"},
           {"--max-time", &flags->max_time, "Stop, resumably, after this long: 30s, 2h", "TIME"},
           {"--json", &flags->json, "Print the progress, and then the stores, as lines of JSON"},
           {"--quiet", &request.quiet, "Print only warnings and errors"}},
          [flags, &program] { run(program, *flags); },
          true};
}

}  // namespace ombros
