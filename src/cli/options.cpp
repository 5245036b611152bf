#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/declarations.hpp"
#include "experiment/keys/manual.hpp"

namespace ombros {
namespace {

struct OptionsFlags {
  bool json = false;
  bool schema = false;
  bool bash = false;
};

std::string options_in_form(const Program& program, const OptionsFlags& flags) {
  if (std::ranges::count(std::array{flags.json, flags.schema, flags.bash}, true) > 1) {
    throw InputError("--json, --schema and --bash each print a file of their own; give one");
  }
  if (flags.json) return methods_as_json(program.methods);
  if (flags.schema) return experiment_schema(program.methods);
  return flags.bash ? bash_completion(program) : options_page(program.methods);
}

}  // namespace

Command options_command(const Program& program) {
  auto flags = std::make_shared<OptionsFlags>();
  return {"options",
          "Print the keys and options of every method, as Markdown",
          {{"--json", &flags->json, "As one JSON object"},
           {"--schema", &flags->schema, "As a JSON Schema of the experiment, for editors"},
           {"--bash", &flags->bash, "As a script of completions for bash"}},
          [flags, &program] { fmt::print("{}", options_in_form(program, *flags)); }};
}

}  // namespace ombros
