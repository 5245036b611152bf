#include "cli/command.hpp"
#include "cli/json_output.hpp"
#include "core/text.hpp"
#include "engine/console.hpp"
#include "engine/study.hpp"
#include "experiment/chain.hpp"

namespace ombros {
namespace {

struct CheckFlags {
  std::string experiment;
  std::vector<std::string> overrides;
  std::string output;
  std::string threads;
  bool json = false;
};

/// The links of a chain, with what each will need.
struct CheckedChain {
  std::deque<Study> links;
  std::vector<Needs> needs;
  Needs total;
  int cores = 1;
};

Json link_json(const Study& study, const Needs& needs, int cores) {
  Json inputs = Json::object();
  for (const InputReport& input : study.inputs) {
    const std::string& text = input.description.json;
    inputs[input.key] = text.empty() ? Json::object() : Json::parse(text);
  }
  return {{"method", study.file.method},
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
          {"warnings", study.warnings.texts()}};
}

/// A chain has the fields of its first link, but the last one's output, the needs and the warnings
/// of all, and each link under `links`.
void print_as_json(const CheckedChain& chain, const Warnings& warnings) {
  Json json = link_json(chain.links.front(), chain.total, chain.cores);
  json["output"] = chain.links.back().file.output.string();
  json["warnings"] = warnings.texts();
  for (size_t k = 0; chain.links.size() > 1 && k < chain.links.size(); ++k) {
    json["links"].push_back(link_json(chain.links[k], chain.needs[k], chain.cores));
  }
  print_json(json);
}

void print_as_text(const CheckedChain& chain) {
  for (size_t k = 0; k < chain.links.size(); ++k) {
    const Study& study = chain.links[k];
    if (chain.links.size() > 1) fmt::print("Link {} of {}\n", k + 1, chain.links.size());
    for (const InputReport& input : study.inputs) {
      fmt::print("Input {}\n", input.key);
      for (const std::string& line : input.description.lines) fmt::print("  {}\n", line);
    }
    fmt::print("Method {}\n", study.file.method);
    for (const std::string& line : study.method->describe()) fmt::print("  {}\n", line);
  }
  fmt::print("Estimates, to within a factor of two\n");
  fmt::print("  memory  {}\n", bytes_text(chain.total.memory_bytes));
  for (size_t k = 0; k < chain.links.size(); ++k) {
    const std::filesystem::path& output = chain.links[k].file.output;
    fmt::print("  disk    {} for {}{}\n", bytes_text(chain.needs[k].disk_bytes), output.string(),
               std::filesystem::exists(output) ? ", which exists already" : "");
  }
  fmt::print("  time    {} on {}\n", elapsed_text(chain.total.wall_seconds),
             count_text(chain.cores, "core"));
}

void check(const Program& program, const CheckFlags& flags, const Share& share) {
  CheckedChain chain{.links = load_chain(read_chain(flags.experiment, flags.overrides, flags.output,
                                                    program.methods),
                                         program.methods, true),
                     .cores = share.threads * program.world.size()};
  Warnings warnings;
  for (const Study& study : chain.links) {
    chain.total.add(chain.needs.emplace_back(needs_of(study, share, program.world.size())));
    for (const std::string& text : study.warnings.texts()) warnings.add(text);
  }
  flags.json ? print_as_json(chain, warnings) : print_as_text(chain);
  std::fflush(stdout);
  Console console(false);
  for (const std::string& text : warnings.texts()) console.warn(text);
  // The run may be meant for a larger machine, so here this is no error.
  try {
    demand_room(chain.total, chain.links.back().file.output, 0);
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
