#include "cli/command.hpp"
#include "cli/json_output.hpp"
#include "core/text.hpp"
#include "engine/console.hpp"
#include "engine/study.hpp"

namespace ombros {
namespace {

struct CheckFlags {
  std::string experiment;
  std::vector<std::string> overrides;
  std::string output;
  std::string threads;
  bool json = false;
};

void print_as_json(const Study& study, const Needs& needs, int cores) {
  Json inputs = Json::object();
  for (const InputReport& input : study.inputs) {
    const std::string& text = input.description.json;
    inputs[input.key] = text.empty() ? Json::object() : Json::parse(text);
  }
  print_json({{"method", study.file.method},
              {"output", study.file.output.string()},
              {"realizations", study.file.experiment.realizations},
              {"inputs", inputs},
              {"plan", study.method->describe()},
              {"experiment", resolved_experiment(study.file.experiment, study.options)},
              {"cores", cores},
              {"memory_bytes", std::llround(needs.memory_bytes)},
              {"disk_bytes", std::round(needs.disk_bytes)},
              {"cpu_seconds", needs.cpu_seconds},
              {"wall_seconds", needs.wall_seconds},
              {"warnings", study.warnings.texts()}});
}

void print_as_text(const Study& study, const Needs& needs, int cores) {
  for (const InputReport& input : study.inputs) {
    fmt::print("Input {}\n", input.key);
    for (const std::string& line : input.description.lines) fmt::print("  {}\n", line);
  }
  fmt::print("Method {}\n", study.file.method);
  for (const std::string& line : study.method->describe()) fmt::print("  {}\n", line);
  fmt::print("Estimates, to within a factor of two\n");
  fmt::print("  memory  {}\n", bytes_text(needs.memory_bytes));
  fmt::print("  disk    {} for {}{}\n", bytes_text(needs.disk_bytes), study.file.output.string(),
             std::filesystem::exists(study.file.output) ? ", which exists already" : "");
  fmt::print("  time    {} on {}\n", elapsed_text(needs.wall_seconds), count_text(cores, "core"));
}

void check(const Program& program, const CheckFlags& flags, const Share& share) {
  Study study;
  study.file = read_experiment_file(flags.experiment, flags.overrides, program.methods);
  if (!flags.output.empty()) study.file.output = flags.output;
  study.load(program.methods, true);
  const Needs needs = needs_of(study, share, program.world.size());
  (flags.json ? print_as_json : print_as_text)(study, needs, share.threads * program.world.size());
  std::fflush(stdout);
  Console console(false);
  for (const std::string& text : study.warnings.texts()) console.warn(text);
  // The run may be meant for a larger machine, so here this is no error.
  try {
    demand_room(needs, study.file.output, 0);
  } catch (const InputError& error) {
    return console.warn(std::string("it would be refused on this machine: ") + error.what());
  }
  if (!flags.json) fmt::print("Ready to run.\n");
}

}  // namespace

Command check_command(const Program& program) {
  auto flags = std::make_shared<CheckFlags>();
  return {"check",
          "Read everything, simulate nothing, and estimate memory, disk and time",
          {{"EXPERIMENT", &flags->experiment, "The YAML file"},
           {"--set", &flags->overrides, "Change a key, as in options.preset=paper", "KEY=VALUE"},
           {"--output", &flags->output, "The store, in place of the experiment's", "FILE"},
           {"--threads", &flags->threads, "Estimate for this many threads on each rank", "N"},
           {"--json", &flags->json, "Print one JSON object"}},
          [flags, &program] {
            const Share share = share_of_node(program.world, thread_count(flags->threads));
            program.world.on_root([&] { check(program, *flags, share); });
          },
          true};
}

}  // namespace ombros
