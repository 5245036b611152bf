#include <fmt/format.h>

#include "cli/command.hpp"
#include "core/text.hpp"
#include "experiment/keys/keys.hpp"
#include "experiment/keys/manual.hpp"

namespace ombros {

Command init_command(const Program& program) {
  auto name = std::make_shared<std::string>();
  return {"init",
          "Print a commented experiment with every option at its default",
          {{"METHOD", name.get(),
            "One of " + list_text(method_names(program.methods), program.methods.size())}},
          [name, &program] {
            const MethodEntry& method = find_method(program.methods, *name);
            fmt::print("{}", experiment_template(method));
          }};
}

}  // namespace ombros
